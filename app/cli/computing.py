"""Where plans run: in this process, in local workers or on a Dask cluster."""

import argparse
import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import AbstractContextManager, contextmanager, nullcontext

import param

from beamcore.errors import InputError, quoted
from beamcore.experiments import Outcome
from beamcore.experiments.runner import Job, Plan
from beamcore.scenario import Setting

from ..backend import WorkerError
from ..server.workers import MAX_WORKERS, WorkerPool, usable_cores
from .flags import Parser
from .terminal import progress_bar, warn

_WORKERS = Setting(param.Integer(None, bounds=(1, MAX_WORKERS)))
#: A job with less work than this, about one second, ends before workers could start.
_WORTH_WORKERS = 2e7
_SCHEDULER_WAIT_S = 5


def add_computing_arguments(parser: Parser) -> None:
    where = parser.add_mutually_exclusive_group()
    parser.add_argument(
        "--workers",
        group=where,
        metavar="N",
        help="Local processes. Their number does not affect the results. (default: one a core)",
    )
    parser.add_argument(
        "--scheduler",
        group=where,
        metavar="ADDRESS",
        help="Run on a Dask cluster, such as tcp://HOST:8786.",
    )


def compute(
    plans: Sequence[Plan],
    args: argparse.Namespace,
    finished: Callable[[Outcome], object] = lambda outcome: None,
) -> list[Outcome]:
    """Run the plans in order, on the executor that the flags choose, with one progress bar."""
    jobs = [Job(plan) for plan in plans]
    costs, outcomes = [job.cost for job in jobs], []
    with _executor(args, sum(costs)) as executor, progress_bar(1) as bar:
        for index, job in enumerate(jobs):
            for _ in job.steps(executor):
                done = (sum(costs[:index]) + job.progress * costs[index]) / sum(costs)
                bar.update(min(done, 1) - bar.n)
            outcomes.append(job.outcome())
            finished(outcomes[-1])
    for outcome in outcomes:
        for failure in outcome.failures:
            warn(failure)
    return outcomes


def _executor(args: argparse.Namespace, cost: float) -> AbstractContextManager[Executor | None]:
    if args.scheduler is not None:
        return _cluster(args.scheduler)
    if count := _WORKERS.read("workers", args.workers):
        return _local(count)
    cores = min(usable_cores(), MAX_WORKERS)
    return _local(cores) if cores > 1 and cost > _WORTH_WORKERS else nullcontext()


@contextmanager
def _local(count: int) -> Iterator[Executor]:
    try:
        with WorkerPool(count) as workers:
            yield workers
    except BrokenExecutor:
        raise WorkerError(
            "A worker process died before it had finished, so nothing was written. If memory ran "
            "out, use fewer `workers`. If a plug-in is loaded, check that it does not exit."
        ) from None


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '`scheduler` needs Dask. Run: python -m pip install "distributed>=2025.1"'
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("Give `scheduler` an address, such as tcp://127.0.0.1:8786.")
    for part in ("distributed", "distributed.client"):  # failures are reported below, in one line
        logging.getLogger(part).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_SCHEDULER_WAIT_S, set_as_default=False)
    except Exception:  # Dask raises a different error for each kind of wrong address
        raise InputError(
            f"No Dask scheduler answers at {quoted(address, 200)}. Check the address, which looks "
            "like tcp://127.0.0.1:8786, or leave out `scheduler` to run here."
        ) from None
    try:
        if not client.nthreads():
            warn("The cluster has no workers yet. Waiting for one; Ctrl-C gives up.")
        yield client.get_executor(pure=False)
    except InputError:
        raise
    except Exception as error:
        raise WorkerError(
            f"The cluster did not finish the work: {quoted(error, 200)}. "
            "Check that it is still up, and that its workers have this release of Beamcore."
        ) from None
    finally:
        client.close()
