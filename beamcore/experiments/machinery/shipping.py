"""Tasks as bytes for a worker. On this machine, a large file goes once and not with each task."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from beamcore.files.source import DataFile

_SMALL_BYTES = 50_000


@contextmanager
def packer(same_machine: bool) -> Iterator[Callable[[object], bytes]]:
    """A way to pickle tasks, which can be unpickled for as long as it is open."""
    if not same_machine:
        yield pickle.dumps
        return
    with TemporaryDirectory(prefix="beamcore-", ignore_cleanup_errors=True) as folder:
        paths: dict[DataFile, Path] = {}

        class Pickler(pickle.Pickler):
            def reducer_override(self, item: Any) -> Any:
                if not isinstance(item, DataFile) or len(item.content) <= _SMALL_BYTES:
                    return NotImplemented
                if item not in paths:
                    paths[item] = Path(folder, str(len(paths)))
                    with paths[item].open("wb") as file:
                        pickle.dump(item, file, protocol=5)
                return _fetch, (paths[item],)

        def pack(task: object) -> bytes:
            Pickler(stream := BytesIO()).dump(task)
            return stream.getvalue()

        yield pack


@lru_cache(maxsize=2)
def _fetch(path: Path) -> DataFile:
    with path.open("rb") as file:
        return pickle.load(file)
