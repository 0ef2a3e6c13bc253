"""The folder of a site. An earlier export stays whole until the new one is, and others' files stay.

Every file but the front page is new in name or the same in content, or is never loaded. So the
new files go in beside the old, the front page is swapped, and only then do the old ones go.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile

from beamcore.errors import InputError, quoted

from .bundles import Files

FRONT_PAGE = "index.html"
_LIST = "beamcore-site.json"


def check(folder: Path) -> None:
    """Refuse, before the work, a place that is somebody else's or that cannot be written."""
    _earlier_export(folder)
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    try:
        TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None


def _earlier_export(folder: Path) -> set[str]:
    """The files that an export put in the folder. It is refused if it has others and no export."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return set()
    with suppress(OSError, ValueError, TypeError, KeyError):
        names = set(json.loads((folder / _LIST).read_bytes())["files"])
        if all((folder / name).resolve().is_relative_to(folder.resolve()) for name in names):
            return names
    raise InputError(
        f"{quoted(str(folder), 200)} is there already, and “beamcore site” did not write it. "
        "Give `out` a new or empty folder."
    )


def write(folder: Path, files: Files) -> None:
    earlier, was_there = _earlier_export(folder), folder.exists()
    try:
        # The list comes first, so that even an export that is killed leaves a folder of ours.
        _put(folder / _LIST, _listing(earlier | set(files)))
        for name in sorted(files, key=lambda name: (name == FRONT_PAGE, name in earlier)):
            _put(folder / name, files[name])
    except BaseException:
        _remove(folder, set(files) - earlier)
        with suppress(OSError):
            if earlier:
                _put(folder / _LIST, _listing(earlier))
            else:
                _remove(folder, [_LIST])
            if not was_there:
                folder.rmdir()
        raise
    _remove(folder, earlier - set(files))
    _put(folder / _LIST, _listing(files))


def _listing(names: Iterable[str]) -> bytes:
    return json.dumps({"files": sorted(names)}, indent=1).encode()


def _put(path: Path, content: bytes) -> None:
    if path.is_file() and path.read_bytes() == content:
        return  # a new date would have browsers download it again
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _remove(folder: Path, names: Iterable[str]) -> None:
    """With each file go the folders that it leaves empty."""
    for name in names:
        with suppress(OSError):
            (folder / name).unlink(missing_ok=True)
            for parent in PurePosixPath(name).parents[:-1]:
                (folder / parent).rmdir()
