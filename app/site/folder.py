"""Writes a site's folder. An earlier export works until the new one is complete.

Apart from the front page and its version, a file that viewers load never changes its content under
one name. So the new files are written beside the old files, the front page is replaced, and only
then are the old files removed. Files that no export wrote are left alone.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile

from beamcore.errors import InputError, quoted

from .bundles import Files

FRONT_PAGE = "index.html"
#: It names the present export. A front page from a cache finds by it that it is out of date.
VERSION = "version.txt"
_LIST = "beamcore-site.json"


def check(folder: Path) -> None:
    """Before the export, refuse a folder that holds other files or cannot be written."""
    _earlier_export(folder)
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    try:
        TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(folder)) from None


def _earlier_export(folder: Path) -> set[str]:
    """The files of an earlier export. A folder that has files but no export is refused."""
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
        # The list is written first, so that the next export recognises even a half-written folder.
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
        return  # a new date would make browsers download the file again
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _remove(folder: Path, names: Iterable[str]) -> None:
    """Remove these files, and any folders that become empty."""
    for name in names:
        with suppress(OSError):
            (folder / name).unlink(missing_ok=True)
            for parent in PurePosixPath(name).parents[:-1]:
                (folder / parent).rmdir()
