"""`beamcore serve`, with its flags, its end and its return."""

import psutil

from tests.browser.harness import ROOT, Server, wait_until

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
        assert "faulty.py, line 8" in tab.page.text_content("#notices")
        assert min(tab.column("trackers.momentum.rate", 30, 40)) > 7
        tab.page.click(".tabs [data-tab=explore]")
        tab.page.check("[name=trackers][value=momentum]")
        tab.page.click("#run")
        tab.page.wait_for_selector(".sheet:not(.drawing) > div:nth-child(2)")
        tab.open("?lesson=own")
        assert tab.page.text_content("#lesson-title") == "My <own> lesson"


def test_ctrl_c_leaves_no_process_and_the_page_reconnects_as_it_was(new_tab):
    with Server() as server:
        tab = new_tab(server).open()
        tab.set("antennas", 24)
        tab.page.click(".tabs [data-tab=explore]")
        tab.page.fill("[name=trials]", "4000")
        tab.page.click("#run")
        tab.wait("document.querySelector('#progress').value > 0.01")
        descendants = server.descendants()
        server.stop()
        assert server.process.returncode == 0
        wait_until(lambda: not any(map(is_alive, descendants)))
    tab.page.wait_for_selector("#offline")
    with Server(port=server.port):
        tab.page.click("#reconnect")
        tab.wait("player?.frame && document.querySelector('#offline').hidden")
        assert tab.js("player.frame.batch.antennas") == 24
        tab.page.close()


def test_a_password_keeps_the_page_shut_until_it_is_given(new_tab):
    with Server("--basic-auth", "sesame") as server:
        tab = new_tab(server)
        tab.page.goto(server.origin)
        tab.page.fill("[name=password]", "barley")
        tab.page.keyboard.press("Enter")
        tab.page.wait_for_selector("[role=alert]")
        tab.page.fill("[name=password]", "sesame")
        tab.page.keyboard.press("Enter")
        tab.wait("player?.cursor > 5")
        tab.page.close()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
