"""The manual's way from a plug-in to its figures, at a size for a test."""

import re
import shlex
from pathlib import Path

PAGE = (Path(__file__).parents[1] / "docs" / "figures.md").read_text("utf-8")


def commands(folder):
    """Save the plug-in in `folder`, and give the words of each command after `beamcore`."""
    (folder / "ekf.py").write_text(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], "utf-8")
    lines = re.search(r"```sh\n(.*?)```", PAGE, re.S)[1].replace("\\\n", "").splitlines()
    return [[*shlex.split(line)[1:], "--slots", "30"] for line in lines]


def check_files(folder):
    assert "EKF process noise" in (folder / "tuning.svg").read_text("utf-8")
    assert r"SNR (dB) & EKF & Algorithm 1 & Kalman \\" in (folder / "outage.tex").read_text("utf-8")
    assert len((folder / "outage.csv").read_text("utf-8").splitlines()) == 1 + 3 * 7
    for name in ("outage.pdf", "mse.pdf"):
        assert b"/MediaBox [ 0 0 252 " in (folder / name).read_bytes()  # 3.5 inches
    assert (folder / "cdf.png").read_bytes().startswith(b"\x89PNG")
