"""What a command prints arrives whole, whatever the locale."""

import io
import os
import subprocess
import sys

import pytest

from beamcore_app.cli import main
from beamcore_app.cli.terminal import say, set_output_encoding

LOCALES = [
    {"PYTHONIOENCODING": "cp1252"},
    {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
]


class Terminal(io.BytesIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("locale", LOCALES, ids=["cp1252", "ascii"])
def test_redirected_output_is_the_utf_8_of_a_file(locale, plugin, folder):
    line = ["sweep", "--plugin", plugin(label="Café ω"), "--trackers", "mine", "--slots", "5"]
    line += ["--vary", "snr_db=0,5", "--workers", "1"]
    assert main([*line, "--out", "table.csv"]) == 0
    command = [sys.executable, "-m", "beamcore_app.cli"]
    printed = subprocess.check_output([*command, *line], env=os.environ | locale)
    assert printed == (folder / "table.csv").read_bytes() and "Café ω".encode() in printed

    (folder / "walk.csv").write_text("time_s,θ_deg\n0,1\n1,2", "utf-8")
    ran = subprocess.run(
        [*command, "run", "--track", "walk.csv", "--json"],
        env=os.environ | locale,
        capture_output=True,
    )
    assert "'θ_deg'".encode() in ran.stderr and "°/s".encode() in ran.stderr


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", "ω = −3° × é 路"),
        ("cp1252", "omega = -3° × é \\u8def"),
        ("ascii", "omega = -3 deg x e \\u8def"),
    ],
)
def test_a_terminal_gets_a_spelling_that_it_can_show(encoding, shown, monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(terminal, encoding, write_through=True))
    set_output_encoding()
    say("ω = −3° × é 路")
    assert terminal.getvalue().decode(encoding).strip() == shown
