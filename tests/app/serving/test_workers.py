import os
import signal
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor
from types import SimpleNamespace

import psutil
import pytest

from beamcore.experiments import execute
from beamcore_app.server import workers as module
from beamcore_app.server.workers import Workers
from tests.experiments.test_job import plan


def test_killing_workers_ends_them_with_cancelled_tasks_waiting():
    workers = Workers(1)
    pid = workers.submit(os.getpid).result()
    waiting = [workers.submit(time.sleep, 60) for _ in range(10)]
    assert waiting[-1].cancel()
    workers.kill()
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


def test_a_worker_never_sees_ctrl_c_even_as_it_starts():
    # A fresh interpreter, as only the first pool of a process starts Python's helper processes.
    script = (
        "import signal; from beamcore_app.server.workers import Workers\n"
        "with Workers(1) as workers:\n"
        "    held = workers.submit(signal.pthread_sigmask, signal.SIG_BLOCK, []).result()\n"
        "assert signal.SIGINT in held - signal.pthread_sigmask(signal.SIG_BLOCK, [])"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_dead_worker_fails_the_job_instead_of_hanging_it():
    with Workers(1) as workers:
        os.kill(workers.submit(os.getpid).result(), signal.SIGKILL)
        with pytest.raises(BrokenExecutor):
            execute(plan(), workers)


def test_a_worker_is_nice_and_holds_accelerate_to_one_thread(monkeypatch):
    monkeypatch.delenv("VECLIB_MAXIMUM_THREADS", raising=False)
    with Workers(1, niceness=8) as workers:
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


def test_a_worker_leaves_with_a_parent_that_getppid_still_names():
    script = (
        "import os, sys; from beamcore_app.server.workers import _leave_with\n"
        "os.getppid = lambda: int(sys.argv[1])\n"
        "print(flush=True); _leave_with(os.getppid())"
    )
    parent = psutil.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    worker = psutil.Popen([sys.executable, "-c", script, str(parent.pid)], stdout=subprocess.PIPE)
    with parent, worker:
        try:
            assert worker.stdout.readline()
            with pytest.raises(psutil.TimeoutExpired):
                worker.wait(1)
            parent.kill()
            assert worker.wait(60) == 1
        finally:
            if worker.poll() is None:
                worker.kill()


def test_an_exit_does_not_wait_for_the_tasks():
    script = (
        "import time; from beamcore_app.server.workers import Workers\n"
        "pools = Workers(1), Workers(1)\n"
        "for workers in pools: workers.submit(time.sleep, 200)"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=100)
    assert (ended.returncode, ended.stderr) == (0, b"")
