"""Tables of tracks, as people really have them."""

import contextlib
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import InputError
from beamcore.io.geometry import view_from_station
from beamcore.io.source import DataFile
from beamcore.io.track import TrackOptions
from beamcore.io.tracks import points, read_track
from tests.helpers import seeded

pytestmark = pytest.mark.filterwarnings("error")

METRES_PER_MILLIDEGREE = 111.17  # of latitude, at 47° N


def read(text, **options):
    content = text if isinstance(text, bytes) else text.encode()
    return read_track(DataFile("track.csv", content), TrackOptions(**options))


def report(track):
    return " ".join(track.report)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,angle_deg\n0,-10.5\n0.5,20\n2,30",
        "Time (s);Angle (°)\n0;-10,5\n0,5;20\n2;30",
        "t [ms]\tθ [deg]\n1000\t−10.5\n1500\t20\n3000\t30",
        "# time_s angle_deg\n0 -10.5\n0.5   20\n 2 30",
        "Flight 7, run 2\n\nsep=,\n TIME_S , Angle_Deg ,\n0 , -10.5,\n,,\n0.5,20,\n\n2,30,\n",
        "time,angle\ns,deg\n0,-10.5\n0.5,20\n2,30",
        "time,angle\n0 s,-10.5°\n0.5 s,20°\n2 s,30°",
        ',note,angle_deg,time_s\n0,"a, b",-10.5,0\n1,,20,0.5\n2,c,30,2',
        "time_s,angle_deg\n0,-10.5\n0.5,20\n0.5,21\n1,\n1.2,#N/A\n1.4,-9999\n,5\n2,30",
        "time_s,angle_deg\n2,30\n0.5,20\n0,-10.5",
        "time_s,angle_deg\n0,-10.5\n0.5,20\ntime_s,angle_deg\n2,30\n\0\0\0",
        "time_s,angle_rad\n0,-0.18325957\n0.5,0.34906585\n2,0.52359878",
        "time_us;angle_deg\n1.000.000;-10,5\n1.500.000;20\n3.000.000;30",
        "| time_s | angle_deg |\n|---|---|\n| 0 | -10.5 |\n| 0.5 | 20 |\n| 2 | 30 |",
    ],
)
def test_a_messy_table_reads_like_a_clean_one(text):
    track = read(text)
    assert_allclose(track.time_s, [0, 0.5, 2])
    assert_allclose(np.degrees(track.angle_rad), [-10.5, 20, 30], atol=1e-5)


@pytest.mark.parametrize(
    "times",
    [
        "1700000000|1700000001|1700000002",
        "1700000000000|1700000001000|1700000002000",
        "1700000000000000|1700000001000000|1700000002000000",
        "1700000000000000000|1700000001000000000|1700000002000000000",
        "2024-12-31T23:59:59Z|2025-01-01T00:00:00.000Z|2025-01-01 00:00:01",
        "2024-10-27T02:59:59+02:00|2024-10-27T02:00:00+01:00|2024-10-27T01:00:01Z",
        "23:59:59|00:00:00|00:00:01",
        "11:59:59 AM|12:00:00 PM|12:00:01 PM",
        "31.01.2024 23:59:59|01.02.2024 00:00:00|01.02.2024 00:00:01",
        "1/31/2024 23:59:59|2/1/2024 0:00:00|2/1/2024 0:00:01",
        "0 days 23:59:59|1 days 00:00:00|1 days 00:00:01",
        "120059|120100|120101",
        "20241231235959|20250101000000|20250101000001",
        "45322.5|45322.5000115741|45322.5000231481",
    ],
)
def test_times_in_any_spelling(times):
    track = read("time,angle_deg\n" + "".join(f"{time},5\n" for time in times.split("|")))
    assert_allclose(track.time_s, [0, 1, 2], atol=1e-4)


def test_a_count_of_seconds_with_a_gap_is_not_taken_for_a_clock():
    track = read("time,angle_deg\n" + "".join(f"{t},5\n" for t in (0, 1, 2, 3, 110, 111)))
    assert track.time_s[-1] == 111 and "the longest is 107 s" in report(track)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,lat,lon,alt_m\n0,-47,-8,100\n2,-46.999,-8,110",
        "Date Time Lon Lat Z (ft)\n4/13/24 23:59:59 -8 -47 0\n4/14/24 0:00:01 -8 -46.999 32.8",
        "time_us,lat,lon,alt\n0,-470000000,-80000000,7000\n2000000,-469990000,-80000000,17000",
        'time_us,lat,lon,alt\n0,"-470,000,000",-80000000,"7,000"\n2e6,-469990000,-80000000,"17,000"',
        "time_s,lat,lon,ele\n0,47.000 S,8.0 W,0\n2,46.9990 S,8.0 W,10",
        "time_s,lat,N/S,lon,E/W,ele\n0,47,S,8,W,0\n2,46.999,S,8,W,10",
        "time_s,Latitude (°S),Longitude (°W),ele\n0,47,8,0\n2,46.999,8,10",
        "time_s,lat,lon,ele\n0,47°00'00\"S,8°0'W,0\n2,46° 59′ 56.4″ S,8°0'W,10",
        "time_s,lat,lon,ele,home_lat,angle\n-1,0,0,0,1,9\n0,-47,-8,0,1,9\n2,-46.999,-8,10,1,9",
    ],
)
def test_geographic_tables(text):
    track = read(text)
    assert track.origin[:2] == pytest.approx((-47, -8))
    assert_allclose(track.time_s, [0, 2])
    assert_allclose(track.position_m[1], [0, METRES_PER_MILLIDEGREE, 10], atol=0.02)


def test_a_track_may_cross_the_date_line():
    track = read("time_s,lat,lon\n0,0.5,179.9995\n1,0.5,-179.9995")
    assert_allclose(track.position_m[1], [111.3, 0, 0], atol=0.05)


def test_missing_heights_are_interpolated():
    track = read("time_s,x_km,y_km,z_m\n0,0,1,10\n1,1,1,-9999\n2,2,1,\n3,3,1,40")
    assert_allclose(track.position_m, [[1000 * n, 1000, 10 + 10 * n] for n in range(4)])
    assert "interpolated at 2 of the points" in report(track)


@pytest.mark.parametrize(
    ("text", "option", "answer", "duration"),
    [
        ("time_s,angle\n0,0.1\n1,1.2", "angle_unit", "rad", 1),
        ("time,angle_deg\n0,1\n200,2", "time_unit", "ms", 0.2),
        ("time_s,X,Y\n0,8.1,47.1\n1,8.1001,47.1", "position_unit", "deg", 1),
        (
            "time,angle_deg\n1/2/2024 0:00:00,1\n1/3/2024 0:00:00,2",
            "date_order",
            "month-first",
            86400,
        ),
        ("angle_deg\n1\n2\n3", "interval_s", 0.5, 1),
        ("time,angle_deg\n01:30,1\n01:31,2", "time_unit", "min", 60),
        ('time_s,angle_deg\n"1,234",5\n"1,240",5', "decimal_mark", "point", 6),
        ('time_s,angle_deg\n"1,234",5\n"1,240",5', "decimal_mark", "comma", 0.006),
        ("t_s,lat,lon,gps_alt\n0,470000000,8,7000\n1,470000100,8,7010", "height_unit", "cm", 1),
        ("t_s,x_m,y_m,alt,elev\n0,0,0,9,1\n1,9,0,8,2", "columns", "height=alt", 1),
        ("stamp.sec,stamp.nanosec,angle_deg\n1,0,1\n1,5e8,2\n2,0,3", "interval_s", 0.5, 1),
        ("t_s,lat,lon,alt\n0,470000000,8,700\n1,470000100,8,701", "height_unit", "m", 1),
        ("sec,nanosec,angle_deg\n1,0,1\n1,500000000,2\n2,0,3", "interval_s", 0.5, 1),
        ("time_s,angle_deg\n" + "".join(f"{n % 9},{n}\n" for n in range(18)), "interval_s", 1, 17),
        ("vehicle_id,time_s,angle_deg\na,0,1\nb,0,2\na,1,3\nb,7,4", "number", 2, 7),
        ("0,10\n3,20", "columns", "time=1,angle=2", None),
        ("# timestamp u v\n1305031098 13 6\n1305031099 94 6", "columns", "x=u,y=v", 1),
        ("time_s,angle1_deg,a_angle,b_angle\n0,1,20,3\n1,4,50,6", "columns", "angle=a_angle", 1),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(text, option, answer, duration):
    with pytest.raises(InputError, match=f"`track_{option}`") as refusal:
        read(text)
    assert refusal.value.setting == f"track_{option}"
    assert not refusal.value.choices or str(answer) in refusal.value.choices
    more = {} if duration else {"time_unit": "s"}
    assert read(text, **{option: answer}, **more).time_s[-1] == pytest.approx(duration or 3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "is empty"),
        ("time_s,angle_deg\n", "no rows of numbers"),
        ("time_s,angle_deg\n0,1", "at least two usable points"),
        ("time_s,angle_deg\n0,1,5\n1,2,5\n2,3,5", "Line 2 does not have the header's 2 cells"),
        ("time_s,angle_deg\n0,1\n1,2x3\n2,4x5\n3,6", "Line 3 has '2x3' under 'angle_deg'"),
        ("time_s,x,y\n0,900 m,5\n1,1 km,5", "mix km and m"),
        (b"PK\x03\x04" + bytes(range(32)) * 9, "not a text file"),
    ],
)
def test_an_unusable_table_names_the_cause(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_the_report_says_what_was_read():
    said = report(read("time_ms;angle_deg\n0;1,5\n0;2\n500;\n1000;3\n2000;4"))
    for fact in ("semicolons", "'time_ms', in milli", "decimal commas", "Kept 3 of 5", "lasts 2 s"):
        assert fact in said
    assert "1 without a usable angle, 1 with a repeated time" in said


def test_a_code_page_is_announced_and_can_be_named():
    content = "time_s,угол\n0,10\n1,20".encode("cp1251")
    assert "taken as cp1252" in report(read(content, columns="angle=2"))
    assert "'угол'" in report(read(content, columns="angle=угол", encoding="cp1251"))
    with pytest.raises(InputError, match=r"not a known encoding.*`track_encoding`"):
        read(content, encoding="klingon")


def test_too_many_rows_are_refused():
    with pytest.raises(InputError, match="limit of 1,000,000 rows"):
        read("time_s,angle_deg\n" + "1,2\n" * (points.MAX_POINTS + 2000))


def test_a_table_on_its_side_is_refused():
    with pytest.raises(InputError, match="5,001 columns, and the limit is 5,000"):
        read("time," * 5000 + "angle\n" + "1," * 5000 + "2")


def test_an_hour_at_50_hertz_is_read_whole():
    rows = "".join(f"{n / 50},{n % 80}\n" for n in range(180_001))
    assert read("time_s,angle_deg\n" + rows).time_s[[1, -1]].tolist() == [0.02, 3600]


@seeded(150)
@given(
    rows=st.lists(
        st.tuples(st.integers(1, 5000), st.integers(-(10**6), 10**6), st.integers(-(10**6), 10**6)),
        min_size=2,
        max_size=12,
    ),
    punctuation=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    above=st.sampled_from(["", "# made by a logger, v2.1\n", "Café run\n\n", "# ", "% "]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    order=st.permutations(range(4)),
    pad=st.sampled_from(["", " "]),
)
def test_no_way_of_saving_a_table_changes_it(
    rows, punctuation, encoding, line_end, above, case, order, pad
):
    values = np.array(rows) / 100
    values[:, 0] = values[:, 0].cumsum()
    separator, mark = punctuation
    cells = [[case(name) for name in ("time_s", "x_m", "y_m", "battery")]]
    cells += [[f"{value:.2f}".replace(".", mark) for value in (*row, 87)] for row in values]
    lines = [(pad + separator + pad).join(row[k] for k in order) for row in cells]
    # Random rows can hold a wild point. Dropping those has tests of its own.
    with patch.object(points, "stray_positions", lambda time_s, _: np.zeros(len(time_s), bool)):
        track = read((above + "\n".join(lines)).replace("\n", line_end).encode(encoding))
    assert_allclose(track.time_s, values[:, 0] - values[0, 0], atol=1e-8)
    assert_allclose(track.position_m[:, :2], values[:, 1:])


HEADERS = [
    "time_s,angle_deg",
    "date,time,lat,lon,alt",
    "t;x;y",
    "time angle",
    "run id,t,x_m,y_m",
    "time,gps",
]
SCRAPS = [
    *',;\t "\n\n#-.:°\0',
    "0",
    "1",
    "47.5",
    "1e308",
    "nan",
    "12:00:01",
    "2024-01-02",
    "S",
    "235959",
    "59:01.5",
    "47.5 8.5",
    "POINT(1 2)",
    "ft",
    "é",
]


@seeded(300)
@given(
    st.sampled_from(HEADERS), st.lists(st.lists(st.sampled_from(SCRAPS), max_size=2), max_size=30)
)
def test_any_text_gives_a_sound_track_or_an_input_error(header, scraps):
    separator = next(mark for mark in ",; " if mark in header)
    cells, width = ["".join(parts) for parts in scraps], header.count(separator) + 1
    rows = [separator.join(cells[k : k + width]) for k in range(0, len(cells), width)]
    with contextlib.suppress(InputError):
        geometry = view_from_station(read("\n".join([header, *rows])))
        assert geometry.time_s[0] == 0 and (np.diff(geometry.time_s) > 0).all()
        assert (np.abs(geometry.sine_at(geometry.time_s)) <= 1).all()


def flight(**rows):
    """Twenty fixes a second apart, with some rows put in place of others."""
    lines = [f"2024-03-05T10:00:{t:02}Z,{47 + t / 1e4:.4f},8.5" for t in range(20)]
    return "\n".join(["time,lat,lon", *(rows.get(f"row{i}", x) for i, x in enumerate(lines, 1))])


@pytest.mark.parametrize(
    ("row", "text", "reason"),
    [
        (1, "2024-03-05T10:00:00Z,48,8.5", "1 far astray"),
        (2, "2024-03-05T10:00:01Z,0,8.5", "1 far astray"),
        (20, "2024-03-05T10:00:19Z,47.0019,8", "1 far astray"),
        (1, "1970-01-01T00:00:00Z,47,8.5", "1 without a usable time"),
    ],
)
def test_a_row_that_cannot_be_true_counts_as_missing(row, text, reason):
    track, without = (read(flight(**{f"row{row}": cells})) for cells in (text, ""))
    assert_allclose(track.position_m, without.position_m)
    assert_allclose(track.time_s, without.time_s)
    assert f"Kept 19 of 20 points and dropped {reason}" in report(track)


def test_a_lasting_jump_is_kept_and_named():
    moved = {f"row{t + 1}": f"2024-03-05T10:00:{t}Z,48,8.5" for t in range(15, 20)}
    assert "jumps at point 16" in report(track := read(flight(**moved)))
    assert len(track.time_s) == 20


def test_nmea_coordinates_are_asked_about_and_then_read():
    text = "time_s,lat,ns,lon,ew\n0,4718.00,N,00830.00,W\n1,4718.06,N,00830.00,W"
    with pytest.raises(InputError, match="ddmm"):
        read(text)
    track = read(text, position_unit="ddmm")
    assert_allclose(track.origin[:2], (47.3, -8.5))
    assert track.position_m[1, 1] == pytest.approx(METRES_PER_MILLIDEGREE, rel=1e-3)


def drive(header, cells):
    """Forty fixes a second apart. `cells` gives the other columns from the second and the speed."""
    speeds = (9 + np.sin(np.arange(40) / 3)).round(3)
    rows = (f"{cells(t, speeds[t])},{47 + t / 1e4:.4f},8.5" for t in range(40))
    return "\n".join([f"{header},lat,lon", *rows])


@pytest.mark.parametrize(
    "text",
    [
        drive("TIMECODE,H_S", lambda t, speed: f'"00:00:{t:02},000",{speed}'),
        drive("tc,H.S (m/s),V_S", lambda t, speed: f"00:00:{t:02}.000,{speed},0"),
        drive("cue,h", lambda t, _: f'"00:00:{t:02},000 --> 00:00:{t:02},999",{t / 7}'),
        drive("T,elapsed_since_start", lambda t, speed: f"{speed},{t}"),
        drive("exposure_time_s,gps_log_clock_s", lambda t, _: f"0.01,{t}"),
    ],
    ids=lambda text: text[:12],
)
def test_the_time_is_the_column_that_looks_like_one(text):
    assert_allclose(read(text).time_s, np.arange(40))


@pytest.mark.parametrize(("name", "message"), [("H_S", "has no times"), ("s", "not look like")])
def test_a_speed_is_never_played_as_the_time(name, message):
    with pytest.raises(InputError, match=message):
        read(drive(name, lambda _, speed: speed), time_unit="s")


def test_a_plainly_named_time_is_kept_though_its_rows_are_shuffled():
    rows = [f"{t},{k},{t}" for k, t in enumerate(np.random.default_rng(0).permutation(40))]
    track = read("\n".join(["time_s,upload_time_s,angle_deg", *rows]))
    assert_allclose(np.degrees(track.angle_rad), np.arange(40))


def test_a_quotation_that_is_never_closed_hides_no_rows():
    with pytest.raises(InputError, match="never closed"):
        read('time_s,angle_deg,note\n0,1,\n1,2,\n2,3,"oh\n3,4,\n4,5,\n')
