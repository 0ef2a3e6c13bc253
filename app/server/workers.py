"""Local worker processes that can be stopped at once and never outlive their parent."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any
from weakref import WeakSet

import psutil
from loky import ProcessPoolExecutor, cpu_count

MAX_WORKERS = 256
_ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",  # Apple's Accelerate, which threadpoolctl cannot reach
}
_NICEST = 19
_STARTED: "WeakSet[Workers]" = WeakSet()


def usable_cores() -> int:
    return int(cpu_count())


class Workers(ProcessPoolExecutor):
    """A process pool. At a `niceness` of 19 it gets only the CPU time that nothing else wants."""

    on_this_machine = True

    def __init__(self, count: int, niceness: int = 0) -> None:
        super().__init__(
            count, initializer=_prepare, initargs=(os.getpid(), niceness), env=_ONE_THREAD
        )
        self._killing = threading.Lock()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        with _interrupts_held():  # workers start here, and would report a Ctrl-C as they load
            future = super().submit(fn, *args, **kwargs)
        if self not in _STARTED:
            _STARTED.add(self)
            # Each pool has just asked loky to wait at exit for every task. A later hook runs first.
            threading._register_atexit(_kill_all)  # type: ignore[attr-defined]
        # Before it kills its workers, loky fails every waiting future. It would trip over a
        # cancelled one, and leave them running.
        future.set_exception = _unless_cancelled(future.set_exception)
        return future

    def kill(self) -> None:
        """End the workers, even in the middle of a task."""
        with self._killing:
            queue = getattr(self, "_call_queue", None)
            self.shutdown(kill_workers=True)
        if queue and (feeder := getattr(queue, "_thread", None)):
            # A thread that was sending a large task would wait for ever, and hold two copies of it.
            queue._reader.close()
            # loky does not wait for that thread, which frees the queue's locks. An exit in the
            # middle of that would be reported as a leak.
            feeder.join(1)

    def __exit__(self, *exception: object) -> None:
        self.kill()


def _kill_all() -> None:
    for workers in list(_STARTED):
        workers.kill()


def _unless_cancelled(fail: Callable[[BaseException], None]) -> Callable[[BaseException], None]:
    def fail_quietly(error: BaseException) -> None:
        with suppress(InvalidStateError):
            fail(error)

    return fail_quietly


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl-C back from this thread, and from any process that it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # now, because starting it would let Ctrl-C through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare(parent: int, niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if niceness:
        _lower_priority(niceness)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _lower_priority(niceness: int) -> None:
    if not psutil.WINDOWS:
        os.nice(niceness)
    elif niceness == _NICEST:
        psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS)
    else:
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)


def _leave_with(parent_id: int) -> None:
    """Not by `os.getppid`, which on Windows goes on naming a parent that has died."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)
