"""A new export never harms an earlier one, or anybody's own files."""

import errno
import json
from pathlib import Path

import pytest

from beamcore import InputError
from beamcore_app.site import folder

OLD = {"index.html": b"old", "code-1/page.js": b"1", "start-1.bin": b"1", "same-0.bin": b"0"}
NEW = {"index.html": b"new", "code-2/page.js": b"2", "start-2.bin": b"2", "same-0.bin": b"0"}


def contents(place):
    found = {path.relative_to(place).as_posix(): path for path in place.rglob("*")}
    return {name: path.is_file() and path.read_bytes() for name, path in found.items()}


def fill_the_disk_at(monkeypatch, name):
    write = Path.write_bytes

    def write_half(path, content):
        if path.name.startswith(name):
            write(path, content[:1])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", write_half)


def test_a_second_export_takes_the_firsts_place_and_keeps_what_was_added(tmp_path):
    folder.write(tmp_path / "again", OLD)
    dated = (tmp_path / "again" / "same-0.bin").stat().st_mtime_ns
    (tmp_path / "again" / "CNAME").write_text("mine")
    folder.write(tmp_path / "again", NEW)
    folder.write(tmp_path / "once", NEW)
    assert contents(tmp_path / "again") == contents(tmp_path / "once") | {"CNAME": b"mine"}
    assert (tmp_path / "again" / "same-0.bin").stat().st_mtime_ns == dated


@pytest.mark.parametrize("name", ["beamcore-site", "page.js", "start-2", "index.html"])
@pytest.mark.parametrize("earlier", [OLD, None])
def test_a_full_disk_leaves_all_as_it_was(tmp_path, monkeypatch, name, earlier):
    if earlier:
        folder.write(tmp_path / "site", earlier)
    before = contents(tmp_path)
    fill_the_disk_at(monkeypatch, name)
    with pytest.raises(OSError, match="No space"):
        folder.write(tmp_path / "site", NEW)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    "files",
    [
        {"index.html": "my course page"},
        {"beamcore-site.json": "not a list"},
        {"beamcore-site.json": json.dumps({"files": ["../thesis.tex"]})},
    ],
)
def test_a_folder_that_no_export_wrote_is_refused(tmp_path, files):
    (place := tmp_path / "site").mkdir()
    (tmp_path / "thesis.tex").write_text("years of work")
    for name, text in files.items():
        (place / name).write_text(text)
    before = contents(tmp_path)
    for place_named in (place, tmp_path / "thesis.tex"):
        with pytest.raises(InputError, match="did not write it"):
            folder.write(place_named, NEW)
    assert contents(tmp_path) == before
