"""Formats that no reader takes: each is named, with a way to convert it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from beamcore.errors import InputError, quoted
from beamcore.io.source import DataFile

_HEAD_BYTES = 20_000
_GPSBABEL = "Convert it to GPX with GPSBabel: gpsbabel -t -i {} -f FILE -o gpx -F track.gpx"
#: A pattern that a line near the start has, the format, and the remedy.
_FORMATS = (
    (r"\$G[A-Z](?:RMC|GGA|GLL|GNS|GS[AV]),", "a log of NMEA sentences", _GPSBABEL.format("nmea")),
    (
        r"^\d\d:\d\d:\d\d[,.]\d{3} --> \d\d:",
        "an SRT file of subtitles, as a DJI drone writes",
        "Convert it to GPX or CSV with dji_srt_parser from npm, or export the flight's log as CSV.",
    ),
    (r"^HFDTE|^B\d{13}[NS]\d{8}[EW][AV]", "an IGC flight log", _GPSBABEL.format("igc")),
    (
        r"^(?:OziExplorer Track|Geolife trajectory|Altitude is in Feet$)",
        "a PLT track of OziExplorer or GeoLife",
        "To make it a table, replace its first six lines with this one: "
        "lat,lon,flag,altitude_ft,time_days,day,hour_text",
    ),
    (
        r"\$node_\(\d+\) set(?:dest| [XYZ]_)",
        "an ns-2 mobility trace",
        "Export one node as a table of time_s,x_m,y_m. From SUMO, traceExporter.py --gpx-output "
        "writes the same run as GPX.",
    ),
    (
        r"\.p2m\Z|^# *(?:Receiver|Transmitter) Set|^# *<(?:Transmitter|Receiver) Set",
        "a .p2m file of Wireless InSite",
        "Take each path's power, phase and delay from the cir file and its angles from the doa "
        "file, and save them with numpy.savez as a, tau, theta_r and phi_r, each steps × paths.",
    ),
    (  # a count of rays, then their delays, gains, phases and four angles
        r"\A(?:0\s+)*[1-9]\d*\s+(?:\d[\d.]*e-\d|0\.0000)(?:[-+\d.e,]*\n){7}",
        "a channel of the NIST Q-D software in its text form for ns-3",
        "Set outputFormat to json in its paraCfgCurrent.txt, trace again, and use qdOutput.json.",
    ),
)


@contextmanager
def naming_other_formats(file: DataFile) -> Iterator[None]:
    """Where a reader refuses a file of a known format, say which, not what the reader missed."""
    try:
        yield
    except InputError:
        head = file.content[:_HEAD_BYTES].decode("ascii", "ignore").replace("\0", "")
        text = "\n".join([*head.splitlines(), file.name])
        for pattern, name, remedy in _FORMATS:
            if re.search(pattern, text, re.M | re.I) and "<gpx" not in head:
                raise InputError(
                    f"{quoted(file.name, 200)} is {name}, which Beamcore does not read. {remedy}"
                ) from None
        raise
