"""`beamcore serve`, with its flags, its end and its return."""

import os
import re
import subprocess
import time
from shutil import which

import psutil
import pytest

from tests.browser.harness import ROOT, Server, free_port, wait_until

FAULTY = """\
from beamcore import SteeringTracker

class Faulty(SteeringTracker):
    name = "faulty"

    def observe(self, y):
        self.n += 1
        1 / (self.n - 20)
"""
LESSON = """\
title = "My <own> lesson"
predict = "Guess."
try = "Go."
explain = "Since $x^2$."
[scenario]
trackers = ["momentum"]
"""


def test_plug_ins_race_and_a_lecturers_lessons_load(new_tab, tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)
    (tmp_path / "own.toml").write_text(LESSON)
    plugins = ["--plugin", ROOT / "assets" / "my_tracker.py", "--plugin", tmp_path / "faulty.py"]
    with Server("--lessons", tmp_path, *plugins) as server:
        tab = new_tab(server).open()
        tab.play_to(40)
        assert "faulty.py, line 8" in tab.text(".notices")
        assert min(tab.trace("rate", "momentum")[-ago] for ago in range(10)) > 7
        tab.visit("?trackers=recursive,momentum&slots=15&trials=2&tab=explore")
        tab.page.wait_for_selector(".sheet:not(.drawing) > div:nth-child(2)")
        tab.visit("?lesson=own")
        assert tab.text(".lesson h2") == "My <own> lesson"


@pytest.mark.extended
def test_ctrl_c_leaves_no_process_and_the_page_reconnects_as_it_was(new_tab):
    with Server() as server:
        tab = new_tab(server).open("?trackers=recursive&slots=30&trials=2")
        tab.set("antennas", 24)
        tab.show("Explore")
        tab.page.fill(".entry.trials input", "4000")
        tab.page.fill(".entry.slots input", "1000")
        tab.press("run")
        tab.wait("((bar) => bar.value > 0.01 && bar.value < 1)(...parts.all('progress'))")
        descendants = server.descendants()
        server.stop()
        assert server.process.returncode == 0
        wait_until(lambda: not any(map(is_alive, descendants)))
    tab.page.wait_for_selector("#offline")
    with Server(port=server.port):
        tab.page.wait_for_selector("#back-online :text('Explore’s results')")
        assert tab.value("antennas") == "24" and tab.page.is_visible(".on-explore")
        tab.page.close()
    assert all("ERR_CONNECTION_REFUSED" in problem for problem in tab.problems)
    tab.problems.clear()


@pytest.mark.extended
def test_panel_serves_it_while_watching_its_files(new_tab):
    with Server("--dev", panel="app") as server:
        tab = new_tab(server).open("?antennas=8")
        tab.play_to(5)
        tab.set("snr_db", 0)
        assert tab.value("antennas") == "8"
        tab.page.close()


def test_a_first_connection_that_fails_says_so(new_tab):
    tab = new_tab()
    tab.page.route_web_socket("**/ws", lambda socket: socket.close())
    tab.page.goto(tab.server.url)
    tab.page.wait_for_selector("#offline :text('could not reach its server')")
    tab.page.close()
    tab.problems.clear()  # Bokeh logs the failure


@pytest.mark.extended
def test_a_load_so_slow_that_its_session_is_forgotten_asks_no_other_host(new_tab):
    """It also shows that Panel can be given the file in place of the folder."""
    hasty = "--unused-session-lifetime", 100, "--check-unused-sessions", 100
    with Server(*hasty, panel="app/main.py") as server:
        tab = new_tab(server)
        tab.page.route("**/bokeh.min.js*", lambda route: (time.sleep(1.5), route.continue_()))
        tab.open("?antennas=8").play_to(5)
        tab.set("snr_db", 0)
        assert tab.value("antennas") == "8"
        tab.page.close()


@pytest.mark.extended
@pytest.mark.skipif(
    not (os.environ.get("CI") or (which("nginx") and which("openssl"))),
    reason="needs nginx and openssl",
)
def test_the_manuals_https_recipe_works_behind_nginx(new_tab, tmp_path):
    recipe = re.search(r"(?s)```nginx\n(.*?)```", (ROOT / "docs" / "teaching.md").read_text())[1]
    port = free_port()
    certify = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert"
    subprocess.run(["openssl", *certify.split()], cwd=tmp_path, check=True, capture_output=True)
    with Server("--allow-websocket-origin", f"localhost:{port}") as server:
        folders = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        (tmp_path / "nginx.conf").write_text(f"""
            daemon off; master_process off; pid pid; error_log errors; events {{}}
            http {{
                access_log off; {" ".join(f"{name}_temp_path {name};" for name in folders)}
                server {{
                    listen 127.0.0.1:{port} ssl; ssl_certificate cert; ssl_certificate_key key;
                    {recipe.replace("5006", str(server.port))}
                }}
            }}""")
        proxy = subprocess.Popen(["nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "errors"])
        try:
            wait_until((tmp_path / "pid").exists)
            server.port, server.url = port, f"https://localhost:{port}/app"
            tab = new_tab(server, ignore_https_errors=True).open("?antennas=8")
            tab.play_to(5)
            tab.set("snr_db", 0)
            tab.page.close()
        finally:
            proxy.terminate()
            proxy.wait()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
