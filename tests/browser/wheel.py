"""The wheel in a new environment away from the checkout, and the site that it exports."""

import os
import shutil
import subprocess
import sys
import venv
from functools import partial

from tests.browser.harness import ROOT

LESSON = """
title = "Our own <tracker>"
predict = "Is $\\\\alpha$ enough? <script>alert(1)</script>"
try = "Watch."
explain = "So."

[scenario]
trackers = ["momentum"]
"""


def install(folder):
    run = partial(subprocess.run, cwd=folder, check=True, stdout=subprocess.PIPE)
    litter = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, folder / "source", ignore=litter)
    run([sys.executable, "-m", "build", "--wheel", "--outdir", "dist", "source"])
    shutil.rmtree(folder / "source")
    venv.create(folder / "env")
    [wheel] = (folder / "dist").iterdir()
    pip = [sys.executable, "-m", "pip", "--python", folder / "env" / "bin" / "python"]
    run([*pip, "install", "--quiet", "--no-compile", f"{wheel}[site]"])


def export(programs, folder):
    (folder / "ours").mkdir()
    (folder / "ours" / "13-own.toml").write_text(LESSON)
    plugin = ROOT / "assets" / "my_tracker.py"
    with_no_node = os.environ | {"PATH": "", "XDG_CACHE_HOME": str(folder / "cache")}
    command = [programs / "beamcore", "site", "--lessons", "ours", "--plugin", plugin]
    subprocess.run(command, cwd=folder, env=with_no_node, check=True, stdout=subprocess.PIPE)
