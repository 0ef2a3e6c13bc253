"""The helper's end of `host.Helper`."""

import pickle
import traceback
from typing import Any

from beamcore import InputError
from beamcore.experiments.runner import perform

from ...backend import WorkerError


def answer(request: Any) -> bytes:
    """The work's result, or the error that is to be raised in its place."""
    try:
        return pickle.dumps(perform(*pickle.loads(request.to_bytes())))
    except (InputError, WorkerError) as error:
        return pickle.dumps(error)
    except MemoryError:
        return pickle.dumps(WorkerError("This tab ran out of memory."))
    except Exception:
        return pickle.dumps(RuntimeError(traceback.format_exc()))
