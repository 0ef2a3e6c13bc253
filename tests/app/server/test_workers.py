import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor
from types import SimpleNamespace

import psutil
import pytest

from beamcore import InputError, Scenario
from beamcore.experiments import execute
from beamcore_app.server import workers as module
from beamcore_app.server.workers import WorkerPool
from tests.experiments.test_job import plan


def test_killing_workers_ends_them_with_cancelled_tasks_waiting():
    with WorkerPool(1) as workers:
        pid = workers.submit(os.getpid).result()
        waiting = [workers.submit(time.sleep, 60) for _ in range(10)]
        assert waiting[-1].cancel()
    assert not psutil.pid_exists(pid)
    assert all(isinstance(task.exception(60), BrokenExecutor) for task in waiting[:-1])
    with pytest.raises(BrokenExecutor):
        workers.submit(int)


def test_ctrl_c_in_a_terminal_does_not_reach_a_worker_but_its_niceness_counts():
    with WorkerPool(1) as workers:
        assert workers.submit(os.getpgid, 0).result() != os.getpgid(0)
        # Linux compares the niceness of processes only within one session.
        assert workers.submit(os.getsid, 0).result() == os.getsid(0)


def test_a_worker_survives_tasks_that_fail_print_or_read(capfd):
    with WorkerPool(1) as workers:
        with pytest.raises(InputError, match="antennas") as raised:
            workers.submit(Scenario, antennas=1).result()
        assert raised.value.setting == "antennas"
        with pytest.raises(TypeError, match="pickle"):
            workers.submit(threading.Lock).result()
        with pytest.raises(EOFError):
            workers.submit(input).result()
        workers.submit(print, "a plug-in's words").result()
        assert workers.submit(pow, 2, 5).result() == 32
    assert capfd.readouterr() == ("", "a plug-in's words\n")


def test_a_script_without_a_main_guard_runs_once_and_workers_find_its_modules(tmp_path):
    (tmp_path / "own.py").write_text("def answer(): return 42")
    (script := tmp_path / "script.py").write_text(
        "import own; from beamcore_app.server.workers import WorkerPool\n"
        "print('started', flush=True)\n"
        "with WorkerPool(1) as workers: print(workers.submit(own.answer).result())"
    )
    ended = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=100)
    assert (ended.stdout, ended.stderr) == ("started\n42\n", "")


@pytest.mark.parametrize(("quota", "cores"), [("50000 100000", 1), ("max 100000", None)])
def test_a_containers_quota_limits_the_usable_cores(tmp_path, monkeypatch, quota, cores):
    monkeypatch.setattr(module, "_CPU_QUOTA", tmp_path / "cpu.max")
    unlimited = module.usable_cores()
    (tmp_path / "cpu.max").write_text(quota)
    assert module.usable_cores() == (cores or unlimited)


def test_a_dead_worker_fails_the_job_instead_of_hanging_it():
    with WorkerPool(1) as workers:
        os.kill(workers.submit(os.getpid).result(), signal.SIGKILL)
        with pytest.raises(BrokenExecutor):
            execute(plan(), workers)


def test_a_worker_is_nice_and_holds_accelerate_to_one_thread(monkeypatch):
    monkeypatch.delenv("VECLIB_MAXIMUM_THREADS", raising=False)
    with WorkerPool(1, niceness=8) as workers:
        assert workers.submit(os.nice, 0).result() == min(os.nice(0) + 8, 19)
        assert workers.submit(os.getenv, "VECLIB_MAXIMUM_THREADS").result() == "1"


def test_on_windows_a_niceness_becomes_a_priority_class(monkeypatch):
    classes = []
    windows = SimpleNamespace(
        WINDOWS=True,
        IDLE_PRIORITY_CLASS="idle",
        BELOW_NORMAL_PRIORITY_CLASS="below normal",
        Process=lambda: SimpleNamespace(nice=classes.append),
    )
    monkeypatch.setattr(module, "psutil", windows)
    module._lower_priority(19)
    module._lower_priority(8)
    assert classes == ["idle", "below normal"]


def test_an_exit_does_not_wait_for_the_tasks():
    script = (
        "import time; from beamcore_app.server.workers import WorkerPool\n"
        "pools = WorkerPool(1), WorkerPool(1)\n"
        "for workers in pools: workers.submit(time.sleep, 200)"
    )
    # The workers hold standard error open, so this also waits for them.
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=100)
    assert (ended.returncode, ended.stderr) == (0, b"")
