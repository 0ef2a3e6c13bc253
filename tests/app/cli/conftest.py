import csv
import io
import os
import signal
import subprocess
import sys
from dataclasses import dataclass

import pytest

from beamcore_app.cli import main

PLUGIN = """
import os, time
from pathlib import Path
from beamcore import SteeringTracker

class Mine(SteeringTracker):
    name = {name!r}
    label = {label!r}

    def observe(self, y):
        {body}
"""


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(capsys):
    """Run a command line in this process."""

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return Ran(status, *capsys.readouterr())

    return run


@pytest.fixture
def start():
    """Start a command line as a process group of its own, as a shell does."""
    started = []

    def begin(line):
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", "beamcore_app.cli", *line.split()],
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,
                # A test runner in the background would otherwise hand down an ignored SIGINT.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        )
        return started[-1]

    yield begin
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.fixture
def plugin(folder):
    """Write a plug-in whose `observe`, on line 11, is `body`."""

    def write(name="mine", body="self.x = self.confine(self.x - 0.01 * y.imag)", label=""):
        (folder / f"{name}.py").write_text(PLUGIN.format(name=name, label=label, body=body))
        return f"{name}.py"

    return write
