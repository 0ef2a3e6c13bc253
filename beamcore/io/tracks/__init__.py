"""Read a mobile's track from a table or a GPX file, and say what was read.

`table` or `gpx` turns the text into `points`, and `points.clean_track` turns those into a `Track`.
Every step appends to one list of `notes`, which becomes the track's report.
"""

from contextlib import nullcontext

from beamcore.errors import InputError, quoted
from beamcore.io.source import DataFile, check_size
from beamcore.io.track import Track, TrackOptions
from beamcore.io.tracks.gpx import read_gpx
from beamcore.io.tracks.points import clean_track
from beamcore.io.tracks.table import read_table
from beamcore.io.unsupported_formats import naming_other_formats

__all__ = ["read_track"]

_NO_OPTIONS = TrackOptions()


def read_track(file: DataFile, options: TrackOptions = _NO_OPTIONS) -> Track:
    """The track in a file. Where the file is ambiguous, the error names the option to set."""
    check_size(file.name, len(file.content))
    notes: list[str] = []
    text = _decode(file, options.encoding, notes)
    if not text.strip():
        raise InputError(f"{quoted(file.name, 200)} is empty. Export the track again.")
    is_xml = text.lstrip().startswith("<") or "<gpx" in text[:1000]
    # Someone who names the columns has chosen to read the file as a table.
    with nullcontext() if options.columns else naming_other_formats(file):
        points = (read_gpx if is_xml else read_table)(text, options, notes)
        return clean_track(points, options.interval_s, notes)


def _decode(file: DataFile, encoding: str | None, notes: list[str]) -> str:
    if not encoding:
        if file.evident_encoding() is None:
            notes.append(
                "The file is not UTF-8, so Windows-1252 is assumed. "
                "If names look wrong, set `track_encoding`."
            )
        return file.text()
    try:
        return file.text(encoding)
    except InputError as error:
        raise InputError(f"{error} Change or clear `track_encoding`.", "track_encoding") from None
