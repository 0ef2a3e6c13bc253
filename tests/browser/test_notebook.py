"""`Dashboard` outside its own page: in JupyterLab, and twice in somebody's Panel app."""

import os
import secrets
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from tests.browser.harness import PATIENCE_S, ROOT, Server, Tab, free_port, wait_until

TWO = """\
import panel as pn
from beamcore import Scenario
from beamcore_app import Dashboard

first, second = Dashboard(Scenario(antennas=8)), Dashboard(Scenario(antennas=32))
quieter = pn.widgets.Button(label="Quieter")
quieter.on_click(lambda _: first.widgets["snr_db"].param.update(value=0))
pn.Column(quieter, first, second, sizing_mode="stretch_width").servable()
"""
CAPACITY = "(root) => root.beamcore?.parts.get('rate/traces')?.data.value[0]?.at(-1)"


def wait_for_capacity(dashboard, antennas, snr):
    wanted = pytest.approx(np.log2(1 + antennas * snr))
    wait_until(lambda: dashboard.evaluate(CAPACITY) == wanted)


def test_two_dashboards_share_a_page_and_nothing_else(new_tab, tmp_path):
    (app := tmp_path / "two.py").write_text(TWO)
    with Server(panel=str(app)) as server:
        tab = new_tab(server, size=(1366, 1500))
        tab.page.goto(server.url)
        first, second = (tab.page.locator(".beamcore").nth(n) for n in (0, 1))
        wait_for_capacity(first, 8, 10)
        tab.page.click("text=Quieter")
        wait_for_capacity(first, 8, 1)
        wait_for_capacity(second, 32, 10)
        second.locator(".play button").click()
        playing = [d.evaluate("(root) => root.beamcore.clock.playing") for d in (first, second)]
        assert playing == [True, False] and tab.page.url == server.url
        tab.page.close()


@pytest.mark.extended
def test_the_example_notebook_plays_in_jupyterlab(browser, tmp_path):
    shutil.copy(ROOT / "assets" / "tour.ipynb", tmp_path)
    port, token = free_port(), secrets.token_hex()
    homes = dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"), str(tmp_path))
    options = "--no-browser --allow-root --ip=127.0.0.1 --expose-app-in-browser"
    options += " --LabApp.news_url=None --LabApp.extension_manager=readonly"
    options += " --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    command = [sys.executable, "-m", "jupyterlab", *options.split(), f"--port={port}"]
    with (log := tmp_path / "log").open("w") as output:
        lab = subprocess.Popen(
            command, cwd=tmp_path, stderr=output, env=os.environ | homes | {"JUPYTER_TOKEN": token}
        )
    tab = Tab(browser, SimpleNamespace(port=port), size=(1600, 1500))
    try:
        wait_until(lambda: "is running at" in log.read_text())
        tab.page.goto(f"http://localhost:{port}/lab/tree/tour.ipynb?token={token}")
        tab.page.wait_for_selector(".jp-StatusBar-TextItem:has-text('Idle')")
        tab.page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
        dashboard = tab.page.locator(".beamcore")
        wait_for_capacity(dashboard, 32, 1)
        tab.play_on(30)
        tab.page.wait_for_selector(".bk-Figure canvas", state="attached")
        tab.enter("antennas", 8)
        wait_for_capacity(dashboard, 8, 1)
        assert tab.page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
        dashboard.locator(".tabs button:text-is('Lessons')").click()
        dashboard.locator(".lesson-card button").first.click()
        dashboard.locator(".plot.wave canvas").first.wait_for(state="attached")
        assert tab.problems == []
    finally:
        tab.context.close()
        lab.terminate()
        lab.wait(PATIENCE_S)
