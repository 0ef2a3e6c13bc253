import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import InputError
from beamcore.io.source import DataFile
from beamcore.io.track import TrackOptions
from beamcore.io.tracks import points, read_track
from tests.helpers import seeded

pytestmark = pytest.mark.filterwarnings("error")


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
        PLAIN.replace("<trk>", '<trk xmlns="http://www.topografix.com/GPX/1/1">'),
        PLAIN.replace("<trkseg>", '<trkseg xmlns="">'),
        PLAIN.replace("<time>", '<time xmlns="">'),
        PLAIN.replace("trkpt", "unbound:trkpt"),
        PLAIN.replace("<trkseg>", "").replace("</trkseg>", ""),
        PLAIN.replace("</time>", "</time><fix>3D</fix><sat>many</sat>"),
        PLAIN.replace("<ele>", "<extensions><time>1</time><ele>7</ele></extensions><ele>"),
        PLAIN.replace("<trk>", "<metadata><time>today</time></metadata><trk>"),
        PLAIN.replace("</trkseg>", f"<!-- {point(4)} --></trkseg>"),
        PLAIN.replace("<ele>10", "<ele><![CDATA[10]]>").replace("<ele>20", "<ele>2<!-- -->0"),
        PLAIN.replace("47.", "47,"),
        PLAIN.replace("</time>", "</time><g:ele>7</g:ele><desc><![CDATA[<time>1</time>]]></desc>"),
    ],
)
def test_forms_of_one_ride(text):
    ride = read(text)
    assert_allclose(ride.time_s, [0, 2, 4])
    assert_allclose(ride.position_m, [[0, 111.17 * n, 10 * n] for n in range(3)], atol=0.02)


FLAWS = [
    "<x:hr>90</x:hr>",
    "<desc>fish & chips&nbsp;</desc>",
    "<desc>1 < 2</desc>",
    "<desc>\x01&#0;</desc>",
    "<desc>a<br>b</desc>",
    "<desc>never closed",
    "<desc>a</cmt>",
    "</desc>",
    "<link href=a/>",
    '<link href="a" href="b"/>',
    '<link href="never closed/>',
    "<!-- never closed",
    "<![CDATA[ never closed",
    '<?xml version="1.0"?>',
]


@pytest.mark.parametrize("flaw", FLAWS)
@pytest.mark.parametrize("place", ["<trk>", "<trkseg>", "<ele>", "<time>", "</trkpt>", "</gpx>"])
def test_a_flaw_in_what_is_not_needed_costs_nothing(flaw, place):
    ride = read(PLAIN.replace(place, flaw + place))
    assert_allclose(ride.time_s, [0, 2, 4])
    assert_allclose(ride.position_m, read(PLAIN).position_m)


@pytest.mark.parametrize(
    ("torn", "said"),
    [
        ('<trkpt lat="47.5" lon="8', "Skipped 1 unfinished point"),
        (point(3)[:-20], "Skipped 1 unfinished point"),
        (point(3).replace("47.003", "north"), "1 without a usable position"),
        (point(3).replace("47.003", "4&x;7.003"), "1 without a usable position"),
        (point(3).replace("2024", "soon"), "1 without a usable time"),
    ],
)
def test_a_broken_point_is_skipped_and_counted(torn, said):
    ride = read(PLAIN.replace(point(1), torn + point(1)))
    assert_allclose(ride.position_m, read(PLAIN).position_m)
    assert said in " ".join(ride.report)


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_in_the_last_point_is_not_taken_for_the_end(flaw):
    assert len(read(PLAIN.replace("</trkpt></trkseg>", f"{flaw}</trkpt></trkseg>")).time_s) == 3


def test_two_files_run_together_are_two_tracks():
    with pytest.raises(InputError, match="holds 2 tracks"):
        read(PLAIN + "\n" + PLAIN)


LONG = gpx(track(range(5)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_that_is_cut_anywhere_gives_its_whole_points(encoding):
    content, whole = LONG.encode(encoding), read(LONG)
    for end in range(len(content) // 2 + 20, len(content) - 1, 3):
        ride = read_track(DataFile("cut.gpx", content[:end]))
        count = content[:end].replace(b"\0", b"").count(b"</trkpt>")
        assert_allclose(ride.position_m, whole.position_m[:count])
        assert "cut off" in " ".join(ride.report)


@seeded(100)
@given(
    st.lists(
        st.tuples(st.integers(0, len(LONG)), st.sampled_from([*FLAWS, *"<>&\"'/", ""])), max_size=3
    )
)
def test_damage_anywhere_invents_no_point(damage):
    text = LONG
    for place, scrap in damage:
        text = text[:place] + scrap + text[place:]
    with contextlib.suppress(InputError):
        ride = read(text)
        north = ride.position_m[:, 1] / 111.17
        assert_allclose(north, ride.time_s / 2, atol=1e-3)
        assert_allclose(ride.position_m[:, 0], 0, atol=1e-3)
        assert round(ride.origin[2], 6) in (0, 10, 20, 30, 40)


def test_a_long_file_is_read_whole():
    rows = "".join(f'<trkpt lat="{47 + n / 1e5}" lon="8"/>\n' for n in range(5000))
    for name in ("Ride", "Out & back"):
        text = gpx(f"<trk><name>{name}</name><trkseg>{rows}</trkseg></trk>")
        ride = read(text, interval_s=1)
        assert len(ride.time_s) == 5000 and f"'{name}'" in " ".join(ride.report)


@pytest.mark.parametrize(("encoding", "said"), [("utf-16", None), ("iso-8859-5", "iso-8859-5")])
def test_a_name_is_read_in_the_files_encoding(encoding, said):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + gpx(track([0, 1], name="Путь"))
    file = DataFile("track.gpx", text.encode(encoding))
    assert "'Путь'" in read_track(file, TrackOptions(encoding=said)).report[0]


def test_a_route_without_times_asks_for_an_interval():
    with pytest.raises(InputError, match="`track_interval_s`"):
        read(gpx(route(timed=False)))
    assert_allclose(read(gpx(route(timed=False)), interval_s=3).time_s, [0, 3, 6])


def test_several_tracks_are_listed_to_choose_from():
    text = gpx(track([0, 1], name="Out") + track([0, 1, 4], name="Back"))
    with pytest.raises(
        InputError, match=r"` 1 +track 'Out', 2 points\n.*` 2 +track 'Back'"
    ) as refusal:
        read(text)
    assert (refusal.value.setting, refusal.value.choices) == ("track_number", ("1", "2"))
    assert read(text, number=2).time_s[-1] == 8


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (gpx(point(0, "wpt")), "no track or route: it has only waypoints"),
        (PLAIN[: PLAIN.index("47.001")], "at least two usable points"),
        (PLAIN[:30], "no track or route"),
        (PLAIN.replace("47.00", "north"), "at least two usable points"),
        ('<!DOCTYPE gpx SYSTEM "gpx.dtd">' + PLAIN, "external DTD"),
        ("<kml/>", "XML, but not GPX"),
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


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("trk>", "1:trk>"),
        PLAIN.replace("trkpt", "1:trkpt"),
        *(PLAIN.replace("Ride", flaw) for flaw in ("&#xD800;", "&#57343;", f"&#{'9' * 5000};")),
        PLAIN.replace("Ride", "&").replace("<ele>10", "<ele>&#xDC00;"),
    ],
    ids=range(6),
)
def test_a_name_or_a_character_that_xml_forbids_costs_no_point(text):
    assert_allclose(read(text).time_s, [0, 2, 4])
