import pytest
from numpy.testing import assert_allclose

from beamcore import InputError
from beamcore.files.source import DataFile
from beamcore.files.tracks import points, read_track
from beamcore.recordings import TrackOptions


def point(n, tag="trkpt", timed=True):
    time = f"<time>2024-01-01T00:00:0{2 * n}Z</time>" * timed
    return f'<{tag} lat="47.00{n}" lon="8"><ele>{10 * n}</ele>{time}</{tag}>'


def track(*segments, name="Ride"):
    body = "".join(f"<trkseg>{''.join(map(point, numbers))}</trkseg>" for numbers in segments)
    return f"<trk><name>{name}</name>{body}</trk>"


def route(timed=True):
    return f"<rte>{''.join(point(n, 'rtept', timed) for n in range(3))}</rte>"


def gpx(body, version="1.1"):
    space = "http://www.topografix.com/GPX/" + version.replace(".", "/")
    return f'<gpx version="{version}" xmlns="{space}">{body}</gpx>'


def read(text, encoding="utf-8", **options):
    return read_track(DataFile("track.gpx", text.encode(encoding)), TrackOptions(**options))


PLAIN = gpx(track([0, 1, 2]))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        gpx(track([0, 1, 2]), "1.0"),
        gpx(route()),
        gpx(track([]) + track([0], [], [1, 1, 2])),
        "\ufeff\n" + PLAIN.replace("<time>", "<time>\n  ").replace("</ele>", " </ele>"),
        PLAIN.replace("<", "<g:").replace("<g:/", "</g:").replace("xmlns", "xmlns:g"),
        PLAIN.replace("T00:00:02Z", "T01:00:02.000+01:00"),
        PLAIN.replace("<ele>10", "<ele>-32768"),
    ],
)
def test_forms_of_one_ride(text):
    ride = read(text)
    assert_allclose(ride.time_s, [0, 2, 4])
    assert_allclose(ride.position_m, [[0, 111.17 * n, 10 * n] for n in range(3)], atol=0.02)


@pytest.mark.parametrize("encoding", ["utf-16", "iso-8859-5"])
def test_a_declared_encoding_is_followed(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + gpx(track([0, 1], name="Путь"))
    assert "'Путь'" in read(text, encoding).report[0]


def test_a_route_without_times_asks_for_an_interval():
    with pytest.raises(InputError, match="`track_interval_s`"):
        read(gpx(route(timed=False)))
    assert_allclose(read(gpx(route(timed=False)), interval_s=3).time_s, [0, 3, 6])


def test_several_tracks_are_listed_to_choose_from():
    text = gpx(track([0, 1], name="Out") + track([0, 1, 4], name="Back"))
    with pytest.raises(InputError, match="1: track 'Out', 2 points; 2: track 'Back'") as refusal:
        read(text)
    assert (refusal.value.setting, refusal.value.choices) == ("track_number", ("1", "2"))
    assert read(text, number=2).time_s[-1] == 8


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gpx(point(0, "wpt")), "no track or route, only waypoints"),
        (PLAIN[:-30], "not valid GPX"),
        (PLAIN.replace("47.001", "north"), "not valid GPX"),
        ("<kml/>", "root 'kml', not GPX"),
    ],
)
def test_an_unusable_file_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("outside", [False, True])
def test_entities_are_refused(encoding, outside, tmp_path):
    (tmp_path / "name.txt").write_text("Ride")
    value = f'SYSTEM "{(tmp_path / "name.txt").as_uri()}"' if outside else '"&a;&a;&a;"'
    head = f'<!DOCTYPE gpx [<!ENTITY a "ha"><!ENTITY b {value}>]>'
    with pytest.raises(InputError, match="declares XML entities"):
        read(head + gpx(track([0, 1], name="&b;")), encoding)


def test_too_many_points_are_refused(monkeypatch):
    monkeypatch.setattr(points, "MAX_POINTS", 2)
    with pytest.raises(InputError, match="limit of 2 rows or points"):
        read(PLAIN)
