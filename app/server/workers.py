"""A pool of local worker processes, which can be killed in the middle of a task.

Each worker runs this module, reads pickled tasks from one pipe, and writes results to another.
The pools of `multiprocessing` do not fit: their workers import `__main__` again, which would run a
user's script a second time.
"""

import math
import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

import psutil

MAX_WORKERS = 256
MAX_NICENESS = 19
_ONE_BLAS_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",  # Apple's Accelerate, which threadpoolctl cannot limit
}
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """The number of cores that this process may use, within any quota of a container."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # without a quota, the file is missing or says "max"
        quota, period = map(int, _CPU_QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


class WorkerPool(Executor):
    """If a worker dies or is killed, its tasks raise `BrokenExecutor`."""

    #: This tells a job that it can pass large files to the workers through the disk.
    on_this_machine = True

    def __init__(self, count: int, niceness: int = 0) -> None:
        self._tasks: SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = SimpleQueue()
        self._killed = False
        self._processes = [_start_worker(niceness) for _ in range(count)]
        for process in self._processes:
            Thread(target=self._feed, args=[process], daemon=True).start()

    @property
    def alive(self) -> bool:
        return all(process.poll() is None for process in self._processes)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        self._tasks.put((future, partial(fn, *args, **kwargs)))
        if self._killed:  # checked after `put`, because another thread may call `kill` meanwhile
            raise BrokenExecutor
        return future

    def kill(self) -> None:
        """Kill the workers, without waiting for them to exit."""
        self._killed = True
        for process in self._processes:
            process.kill()
            self._tasks.put(None)

    def __exit__(self, *exception: object) -> None:
        self.kill()
        for process in self._processes:
            process.wait()

    def _feed(self, process: subprocess.Popen[bytes]) -> None:
        """Give queued tasks to one worker, until `kill` queues a None."""
        with suppress(OSError), process:  # closing a dead worker's pipe can fail
            while queued := self._tasks.get():
                complete(queued[0], partial(_call_in_worker, process, queued[1]))
                del queued  # the task may hold a large file


def complete(future: Future[Any], work: Callable[[], Any]) -> None:
    """Do `work` and give its result or error to `future`, unless the future was cancelled."""
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)
            del future  # a reference cycle through the traceback would keep `work` in memory


def _start_worker(niceness: int) -> subprocess.Popen[bytes]:
    # Ctrl-C is for the parent to handle, so each worker gets a process group of its own.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(niceness)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if sys.__stderr__ else subprocess.DEVNULL,
        env=os.environ | _ONE_BLAS_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        process_group=0,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same on Windows
    )


def _call_in_worker(process: Any, task: Callable[[], Any]) -> Any:
    request = pickle.dumps(task)
    try:
        _send(request, process.stdin)
        reply = pickle.load(process.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        raise BrokenExecutor("A worker process died.") from None
    result, error = pickle.loads(reply)
    if error is not None:
        raise error
    return result


def _send(message: bytes, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)  # this second pickle only marks where the message ends
    pipe.flush()


def _run_worker(niceness: int) -> None:
    # The pipes move away from the standard streams, because a plug-in may print or read.
    from_parent, to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    if niceness:
        _lower_priority(niceness)
    requests: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_receive, args=[from_parent, requests], daemon=True).start()
    try:
        while True:
            _send(_reply_to(requests.get()), to_parent)
    except OSError:  # the parent has exited
        os._exit(1)


def _receive(pipe: IO[bytes], requests: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent exits or is killed. The worker then exits, even in a task."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(1)


def _reply_to(request: bytes) -> bytes:
    try:
        return pickle.dumps((pickle.loads(request)(), None))
    except Exception as error:
        error.add_note(f"In the worker process:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))


def _lower_priority(niceness: int) -> None:
    if not psutil.WINDOWS:
        os.nice(niceness)
    elif niceness == MAX_NICENESS:
        psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS)
    else:
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)


if __name__ == "__main__":
    _run_worker(int(sys.argv[1]))
