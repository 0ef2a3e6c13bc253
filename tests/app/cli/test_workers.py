"""The commands with worker processes and with a Dask cluster, and how they stop."""

import os
import signal
import socket
import time
from pathlib import Path

import psutil

from beamcore import Scenario
from beamcore.trackers import TRACKERS
from beamcore.trackers.registry import LOADED
from beamcore_app.cli import computing

SWEEP = "sweep --vary antennas=8,16 --vary snr_db=-5,5 --slots 40 --trials 5"
#: A plug-in's step that says which process has reached it, and then stays there.
STALL = "Path(f'{os.getpid()}.pid').touch(); time.sleep(300)"


def until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


def stalled_worker():
    return int(until(lambda: list(Path().glob("*.pid")))[0].stem)


def gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_any_number_of_workers_gives_the_same_bytes(cli, plugin):
    line = f"{SWEEP} --plugin {plugin()} --plugin {plugin('bad', '1 / 0')}"
    here = cli(line)
    assert {row["tracker"] for row in here.rows} == {*Scenario().trackers, "mine"}
    assert "bad.py, line 11" in here.err
    assert cli(line, "--workers", 1) == here
    assert cli(line, "--workers", 3) == here


def test_a_dask_cluster_gives_the_same_bytes_even_after_a_plugin_is_edited(cli, plugin):
    from distributed import LocalCluster

    results = []
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        for gain in (0.01, 0.002):
            line = f"{SWEEP} --plugin {plugin(body=f'self.x = self.x - {gain} * y.imag')}"
            results.append(cli(line))
            assert cli(line, "--scheduler", cluster.scheduler_address) == results[-1]
            del TRACKERS["mine"]  # as a new command would start without it
            LOADED.popitem()
    assert results[0].out != results[1].out


def test_a_scheduler_that_does_not_answer(cli, monkeypatch):
    monkeypatch.setattr(computing, "_SCHEDULER_WAIT_S", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        ran = cli(SWEEP, "--scheduler", f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert ran.status == 2
    assert ran.err.startswith("beamcore: No Dask scheduler answers at")


def test_ctrl_c_leaves_no_process_and_the_old_file(start, plugin):
    Path("out.csv").write_text("good")
    # Many tasks, so that some are still waiting.
    command = start(
        f"sweep --vary seed=0:29:30 --trackers mine --plugin {plugin(body=STALL)} "
        "--workers 2 --out out.csv"
    )
    stalled_worker()
    family = psutil.Process(command.pid).children(recursive=True)
    os.killpg(command.pid, signal.SIGINT)
    assert command.communicate(timeout=120) == ("", "beamcore: interrupted.\n")
    assert command.returncode == 130
    until(lambda: all(map(gone, family)))
    assert Path("out.csv").read_text() == "good"
    assert not list(Path().glob(".*"))


def test_workers_do_not_outlive_a_killed_command(start, plugin):
    command = start(f"{SWEEP} --trackers mine --plugin {plugin(body=STALL)} --workers 1")
    worker = psutil.Process(stalled_worker())
    command.kill()
    until(lambda: gone(worker))


def test_a_killed_worker_is_reported(start, plugin):
    command = start(
        f"{SWEEP} --trackers mine --plugin {plugin(body=STALL)} --workers 1 --out a.csv"
    )
    os.kill(stalled_worker(), signal.SIGKILL)
    _, err = command.communicate(timeout=120)
    assert command.returncode == 1
    assert err.startswith("beamcore: A worker process died")
    assert err.count("\n") == 1
    assert not Path("a.csv").exists()


def test_a_closed_pipe_is_quiet(start):
    command = start("run --slots 3000 --trackers recursive --out -")
    assert command.stdout.readline().startswith("slot,")
    command.stdout.close()
    assert command.stderr.read() == ""
    assert command.wait() == 141
