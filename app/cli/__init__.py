"""The `beamcore` command. Each subcommand is a module with `add_arguments` and `run`."""

import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, 1 if any work is lost."""
    # Use one BLAS thread, as the workers do. Apple's Accelerate reads this only as NumPy loads.
    os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")
    try:
        with _terminating_as_interrupt():
            from .dispatch import dispatch  # imported here, to catch Ctrl-C while NumPy loads

            status = dispatch(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
            return status
    except KeyboardInterrupt:
        print("beamcore: interrupted.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        _abandon_output()
        return _PIPE_CLOSED
    except OSError as error:  # for example, standard output goes to a full disk
        print(f"beamcore: {error}", file=sys.stderr)
        _abandon_output()
        return 1


def _abandon_output() -> None:
    """Discard standard output, because Python's flush at exit would fail again."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _terminating_as_interrupt() -> Iterator[None]:
    """Treat SIGTERM like Ctrl-C, so that workers and unfinished files are cleaned up."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
