"""Read a mobile's track from a table or a GPX file, and say what was read.

`table` or `gpx` turns the text into `points`, and `points.clean_track` turns those into a `Track`.
"""

from contextlib import nullcontext

from beamcore.errors import InputError, quoted
from beamcore.io.reading import Reading
from beamcore.io.source import DataFile
from beamcore.io.track import Track, TrackOptions, TrackReading
from beamcore.io.tracks.gpx import read_gpx
from beamcore.io.tracks.points import clean_track
from beamcore.io.tracks.table import read_table
from beamcore.io.unsupported_formats import naming_other_formats

_NO_OPTIONS = TrackOptions()


def read_track(file: DataFile, options: TrackOptions = _NO_OPTIONS) -> Track:
    """The track in a file. Where the file is ambiguous, the error holds the questions."""
    reading = Reading(file, options)
    # Someone who names the columns has chosen to read the file as a table.
    with nullcontext() if options.columns else naming_other_formats(file), reading.asking():
        text = _decoded(reading)
        if text.lstrip().startswith("<") or "<gpx" in text[:1000]:
            return clean_track(read_gpx(text, reading), reading)
        points, axes = read_table(text, reading)
        track = clean_track(axes.upright(points, reading), reading)
        axes.ask_if_in_doubt(track, reading)
        return track


def _decoded(reading: TrackReading) -> str:
    said = reading.options.encoding
    try:
        text, encoding = reading.file.decoded(said)
    except (LookupError, UnicodeError):
        raise InputError(
            f"{quoted(said)} is not a known encoding. Set `track_encoding` to a name such as "
            "utf-8, cp1251 or shift-jis, or clear it.",
            "track_encoding",
        ) from None
    if not said and not encoding.startswith("utf"):
        reading.note(f"The text is taken as {encoding}. If names look wrong, set `track_encoding`.")
    return text
