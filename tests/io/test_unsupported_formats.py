"""Formats that no reader takes are named, with a way to convert them."""

import pytest

from beamcore import InputError
from beamcore.io.rays import read_rays
from beamcore.io.source import DataFile
from beamcore.io.sweeps import read_sweeps
from beamcore.io.track import TrackOptions
from beamcore.io.tracks import read_track

#: Each format's start, its form of a point, and what the message says of it.
FORMATS = {
    "nmea": (
        "",
        "$GNRMC,10000{0}.00,A,4718.00{0},N,00829.84{0},E,19.0,90.0,140525,,,A*58\n",
        "NMEA",
    ),
    "srt": (
        "",
        '{0}\n00:00:0{0},000 --> 00:00:0{0},999\n<font size="28">2025-05-14 10:00:0{0}.000\n'
        "[iso: 100] [latitude: 47.30{0}] [longitude: 8.49{0}] [rel_alt: 30.0]</font>\n\n",
        "SRT .* DJI",
    ),
    "igc": ("AXCS001\nHFDTE140525\n", "B10000{0}471800{0}N0082984{0}EA0050000550\n", "IGC"),
    "plt": (
        "Geolife trajectory\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,Mine,0,0,2,84\n0\n",
        "39.98470{0},116.31841{0},0,492,39744.1201{0},2008-10-23,02:53:0{0}\n",
        "PLT",
    ),
    "ns-2": (
        "$node_(0) set X_ 1.0\n",
        '$ns_ at {0}.0 "$node_(0) setdest 1{0}.0 20.0 5.0"\n',
        "ns-2",
    ),
    "p2m": (
        "# <Transmitter Set: Tx: 1 mast - Point 1>\n# <Receiver Set: Rx: 2 route>\n",
        "{0} 2\n1 41.{0} 1.{0}e-07 -83.{0}\n2 -12.{0} 2.{0}e-07 -97.{0}\n",
        "Wireless InSite",
    ),
}


def sample(form):
    start, point, _ = FORMATS[form]
    return DataFile("log.txt", (start + "".join(map(point.format, range(1, 10)))).encode())


@pytest.mark.parametrize("read", [read_track, read_rays, read_sweeps])
@pytest.mark.parametrize("form", FORMATS)
def test_the_format_is_named_and_nothing_is_asked(form, read):
    with pytest.raises(InputError, match=f"{FORMATS[form][2]}.* does not read") as refusal:
        read(sample(form))
    assert not refusal.value.setting


def test_someone_who_names_the_columns_can_still_read_it_as_a_table():
    options = TrackOptions("time=2,lat=4,lon=6", position_unit="ddmm")
    assert read_track(sample("nmea"), options).time_s[-1] == 8


def test_the_header_that_is_offered_for_a_plt_file_makes_it_a_track():
    with pytest.raises(InputError) as refusal:
        read_track(file := sample("plt"))
    lines = [str(refusal.value).split()[-1], *file.text().split("\n")[6:]]
    track = read_track(DataFile("log.csv", "\n".join(lines).encode()))
    assert track.time_s[-1] == pytest.approx(8e-5 * 86_400, abs=1e-3)
    assert track.origin == pytest.approx((39.984701, 116.318411, 492 * 0.3048))
