"""The wheel, in a new environment away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import venv
from functools import partial

from beamcore_app.lessons.library import load_lessons
from tests.browser.harness import ROOT, Server
from tests.browser.static_host import StaticHost

LESSON = """
title = "Our own <tracker>"
predict = "Is $\\\\alpha$ enough? <script>alert(1)</script>"
try = "Watch."
explain = "So."

[scenario]
trackers = ["momentum"]
"""


def test_the_wheel_serves_the_page_exports_it_and_runs_the_commands(new_tab, tmp_path):
    run = partial(subprocess.run, cwd=tmp_path, check=True, stdout=subprocess.PIPE)
    litter = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, tmp_path / "source", ignore=litter)
    run([sys.executable, "-m", "build", "--wheel", "--outdir", "dist", "source"])
    shutil.rmtree(tmp_path / "source")
    venv.create(tmp_path / "env")
    python, beamcore = (tmp_path / "env" / "bin" / name for name in ("python", "beamcore"))
    [wheel] = (tmp_path / "dist").iterdir()
    pip = [sys.executable, "-m", "pip", "--python", python]
    run([*pip, "install", "--quiet", "--no-compile", f"{wheel}[site]"])

    summary = json.loads(run([beamcore, "run", "--slots", "200", "--json"]).stdout)
    assert summary["trackers"]["recursive"]["mean_rate"] > 0.99 * summary["capacity"]
    run([beamcore, "reproduce", "--quick", "--out", "report"])

    with Server(python=python, cwd=tmp_path) as server:
        tab = new_tab(server).open()
        tab.menu("File", "train")
        tab.wait("display.shown.includes('plan') && clock.cursor > 10")
        tab.show("Lessons")
        tab.page.wait_for_selector(".lesson-card")
        assert tab.page.locator(".lesson-card").count() == len(load_lessons())
        tab.context.set_offline(True)
        tab.page.goto(next((tmp_path / "report").glob("*.html")).as_uri())
        tab.page.wait_for_selector("canvas")
        assert "differs" in tab.page.inner_text("table").lower()
        tab.page.close()

    (tmp_path / "ours").mkdir()
    (tmp_path / "ours" / "13-own.toml").write_text(LESSON)
    plugin = ROOT / "assets" / "my_tracker.py"
    with_no_node = os.environ | {"PATH": "", "XDG_CACHE_HOME": str(tmp_path / "cache")}
    run([beamcore, "site", "--lessons", "ours", "--plugin", plugin], env=with_no_node)
    with StaticHost(tmp_path / "site") as site:
        tab = new_tab(site).open("?lesson=own")
        tab.page.wait_for_selector(".lesson h2:text-is('Our own <tracker>')")
        assert "<script>" in tab.text(".prose") and tab.page.is_visible(".prose math")
        tab.play_to(20)
        assert tab.now("rate", "momentum") > 7
        tab.menu("Share", "Python")
        script = tab.page.input_value(".dialog textarea")
        assert re.findall(r"load_plugin\((.*)\)", script) == ["'my_tracker.py'"]
        tab.page.close()
