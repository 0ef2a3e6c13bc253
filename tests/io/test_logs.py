"""One route, written as loggers really write it. Every form must give the same track."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import InputError
from beamcore.io.source import DataFile
from beamcore.io.track import TrackOptions
from beamcore.io.tracks import read_track
from tests.helpers import seeded

pytestmark = pytest.mark.filterwarnings("error")

T = np.arange(80)
LAT, LON, ALT = 47.3 + 4e-4 * np.sin(T / 25), 8.49 + 1.3e-4 * T, 500.0 + 2 * T
X, Y, Z = 0.5 * T, 3 * np.cos(T / 9), 1 + T / 50


def read(text, **options):
    return read_track(DataFile("log.csv", text.encode()), TrackOptions(**options))


def report(track):
    return " ".join(track.report)


def log(head, row, times=T, order=T, alt=ALT):
    """The route, with each row in a format that may use t, lat, lon, alt, ft, x, y and z."""
    rows = [
        row.format(
            t=t, lat=LAT[k], lon=LON[k], alt=alt[k], ft=alt[k] / 0.3048, x=X[k], y=Y[k], z=Z[k]
        )
        for k, t in enumerate(times)
    ]
    return "\n".join([head, *(rows[k] for k in order)])


def timed(times, head="time", order=T):
    return log(f"{head},lat,lon", "{t},{lat},{lon}", times, order)


def dated(start, form="%Y-%m-%d %H:%M:%S", jump=0, at=40, step=1):
    first = datetime.fromisoformat(start)
    return [f"{first + timedelta(seconds=step * t + jump * (t >= at)):{form}}" for t in range(80)]


LEVEL = read(timed(T, "time_s"))
CLIMB = read(log("time_s,lat,lon,alt_m", "{t},{lat},{lon},{alt}"))
LOCAL = read(log("time_s,x_m,y_m,z_m", "{t},{x},{y},{z}"))


def assert_same(track, clean, step=1):
    assert_allclose(track.time_s, step * clean.time_s, atol=1e-4)
    assert_allclose(track.position_m, clean.position_m, atol=0.02)


# Clocks

WEEKS_1024 = 1024 * 604_800
JUMPS = [
    ("time_us", (T - 40) * 10**6 % 2**32, "32-bit counter of µs"),
    ("millis", (T - 3) * 1000 % 2**32, "32-bit counter of ms"),
    ("time_ms", ((T - 70) * 1000 + 2**32) % 2**32 - 2**31, "counter of ms"),
    ("time_ms", ((T - 40) * 1000) % 2**31, "31-bit counter of ms"),
    ("time_ms", (T * 1000 + 60_000) % 2**16, "16-bit counter of ms"),
    ("time_s", (T - 40) % (2**32 / 1e6), "32-bit counter of µs"),
    ("time_s", (T - 40) % 2**32, "32-bit counter of s"),
    ("gps_tow", (T - 40) % 604_800, "GPS week ends"),
    ("iTOW (ms)", (T - 79) * 1000 % 604_800_000, "GPS week ends"),
    ("seconds", (T - 1) % 86_400, "passes midnight"),
    ("time", 1_747_216_800 + T - WEEKS_1024 * (T >= 76), "week number rolls over"),
    ("time", 45_956.125 + (T - 40 - 3600 * (T >= 40)) / 86_400, "local time"),
    ("time", dated("2025-05-14 23:59:20", jump=-86_400), "date does not change"),
    ("time", dated("2025-05-14 23:59:20", "%d.%m.%Y %H:%M:%S", -86_400), "date does not change"),
    ("time", dated("2025-05-14 23:59:20", "%Y%m%d%H%M%S", -86_400), "date does not change"),
    ("time", dated("2025-05-14 21:59:20", jump=86_400), "date does not change"),
    ("time", dated("2025-10-26 02:59:20", jump=-3600), "local time"),
    ("time", dated("2025-11-02 01:59:20", "%m/%d/%Y %I:%M:%S %p", -3600), "local time"),
    ("time", dated("2025-10-26 02:59:20", "%H:%M:%S", -3600), "local time"),
    ("time", dated("2025-03-30 01:59:20", jump=3600), "forward 1 h"),
    ("time", dated("2025-05-14 12:59:20", "%I:%M:%S"), "12-hour clock"),
    ("time", dated("2025-05-14 23:59:20", "%H:%M:%S"), "passes midnight"),
    ("time", dated("2025-05-14 10:59:20", "%M:%S"), "pass the hour"),
    ("time", dated("2025-05-14 10:00:00", jump=-WEEKS_1024, at=2), "week number rolls over"),
    ("time", dated("2005-09-28 10:00:00", jump=WEEKS_1024), "week number rolls over"),
]


@pytest.mark.parametrize(("head", "times", "cause"), JUMPS)
def test_a_jump_of_the_clock_is_mended_and_named(head, times, cause):
    track = read(timed(times, head))
    assert_same(track, LEVEL)
    assert cause in report(track)


def test_a_date_that_changes_late_is_mended_twice():
    stuck, true = (dated("2025-05-14 23:59:20", jump=jump) for jump in (-86_400, 0))
    assert_same(read(timed(stuck[:45] + true[45:])), LEVEL)


def test_a_counter_may_wrap_many_times():
    assert_same(read(timed(T * 10**9 % 2**32, "time_ns")), LEVEL)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%M:%S.0"])
def test_shuffled_rows_may_hold_a_jump_too(form):
    order = np.random.default_rng(0).permutation(80)
    assert_same(read(timed(dated("2025-10-26 02:59:20", form, -3600), order=order)), LEVEL)


def test_a_log_of_hours_is_not_shuffled_into_the_hour_that_it_repeats():
    assert_same(read(timed(dated("2025-10-26 01:00", jump=-3600, step=180))), LEVEL, step=180)


def test_a_dropout_at_a_jump_stays_a_gap():
    kept = np.r_[:30, 55:80]
    track = read(timed(dated("2025-10-26 02:59:20", jump=-3600), order=kept))
    assert_allclose(track.time_s, kept)
    track = read(timed((T - 40) * 10**7 % 2**32, "time_us", order=kept))
    assert_allclose(track.time_s, 10 * kept)


def test_a_round_trip_is_mended_though_its_ends_meet():
    times = dated("2025-10-26 02:40", jump=-3600, step=30)
    rows = (f"{time},{np.sin(t / 79 * 2 * np.pi)}" for t, time in enumerate(times))
    assert_allclose(read("\n".join(["time,angle_rad", *rows])).time_s, 30 * T)


@pytest.mark.parametrize("order", [[1, 0], [2, 3, 0, 1], [3, 4, 5, 0, 1, 2]])
@pytest.mark.parametrize("step", [1, 12, 600, 3600])
def test_a_few_rows_out_of_order_are_not_taken_for_a_jump(order, step):
    track = read(timed(1000 * step * T, "time_ms", order))
    assert_allclose(track.position_m, LEVEL.position_m[: len(order)])


def test_an_hour_whose_halves_are_swapped_is_sorted_not_mended():
    track = read(timed(dated("2025-10-26 02:00", step=45), order=np.roll(T, 40)))
    assert_same(track, LEVEL, step=45)


@pytest.mark.parametrize("start", ["2025-05-14 10:59:20", "2025-03-30 01:59:20Z"])
def test_a_pause_of_an_hour_stays(start):
    form = "%Y-%m-%dT%H:%M:%S" + "Z" * start.endswith("Z")
    track = read(timed(dated(start, form, jump=3600)))
    assert track.time_s[-1] == 3679 and "assumed to be a pause" in report(track)


def test_a_counter_that_wraps_is_not_taken_for_a_date():
    with pytest.raises(InputError, match="`track_time_unit`"):
        read(timed(((T - 40) * 100 + 2**32) % 2**32 - 2**31))


def test_one_wrong_time_does_not_move_its_point():
    track = read(timed(np.where(T == 20, 5000, T), "time_s"))
    assert_allclose(track.time_s, np.delete(T, 20))
    assert "1 without a usable time" in report(track)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (0 * T, "no usable times"),
        (np.minimum(T, 1) * 3e-4, "stands still from point 2"),
        (np.minimum(T, 30), "stands still from point 31"),
        (T // 60 * 60, "stands still"),
        (T * 1e-4, "km/s"),
        (np.where(T < 40, T + 5000, T - 40), "goes back 1.4 h at point 41"),
        (np.where(T < 30, T, T + 1_747_216_800), "leaps 2,889 weeks at point 31"),
        (T % 40, "starts again at point 41"),
    ],
)
def test_a_clock_that_cannot_be_mended_is_refused(times, cause):
    with pytest.raises(InputError, match=f"{cause}.*`track_interval_s`") as refusal:
        read(timed(times, "time_s"))
    assert refusal.value.setting == "track_interval_s"
    assert_same(read(timed(times, "time_s"), interval_s=1), LEVEL)


def test_playing_only_a_part_is_said():
    assert "stands still from point 71" in report(read(timed(np.minimum(T, 70), "time_s")))
    assert "less than half of the file" in report(read(timed(T // 5, "time_s")))


@seeded(40)
@given(
    clock=st.sampled_from(
        [
            ("time_us", 10**6, 2**32),
            ("time_ms", 1000, 2**32),
            ("time_s", 1, 604_800),
            ("t_s", 1, 86_400),
        ]
    ),
    steps=st.lists(st.integers(1, 2), min_size=80, max_size=80),
    at=st.integers(1, 79),
    swapped=st.integers(0, 78),
    direction=st.sampled_from([1, -1]),
)
def test_no_wrap_changes_a_track(clock, steps, at, swapped, direction):
    head, per_second, period = clock
    seconds, order = np.cumsum(steps), T.copy()
    order[[swapped, swapped + 1]] = swapped + 1, swapped
    track = read(timed((seconds - seconds[at]) * per_second % period, head, order[::direction]))
    assert_allclose(track.time_s, seconds - seconds[0], atol=1e-6)
    assert_allclose(track.position_m, LEVEL.position_m)


@seeded(40)
@given(
    order=st.permutations(range(80)),
    step=st.sampled_from([1, 45, 46, 90, 540, 1080, 3600]),
    form=st.sampled_from(["%Y-%m-%d %H:%M:%S", "%Y%m%d%H%M%S"]),
)
def test_shuffled_rows_are_only_sorted(order, step, form):
    track = read(timed(dated("2025-10-26 02:00", form, step=step), order=order))
    assert_same(track, LEVEL, step)
    assert "mended" not in report(track)


# Times as they are spelt

SPELLINGS = [
    ("time", "%M:%S.0"),
    ("time (mm:ss)", "%M:%S"),
    ("time", "%H%M%S"),
    ("UTC", "%H%M%S.00"),
    ("time", "%H%M%S00"),
    ("time", "%H%M%S000"),
    ("time", "%y%m%d%H%M%S"),
    ("time", "%Y%m%d%H%M%S"),
    ("time", "%Y%m%d%H%M%S000"),
    ("time", "%d%m%Y%H%M%S"),
    ("time", "%Y%m%dT%H%M%SZ"),
    ("time", "%Y%m%d_%H%M%S"),
    ("time", "%Y%m%d-%H%M%S"),
    ("time", "%d%m%y %H%M%S"),
    ("time", "%Y-%m-%d_%H-%M-%S"),
    ("time", "%Y-%m-%d %H.%M.%S"),
    ("time", "%Y-%m-%d %H:%M:%S:000"),
    ("time", "%d%b%Y %H:%M:%S"),
    ("time", "%Hh%Mm%Ss"),
    ("time", "%H.%M.%S"),
    ("Time (hh:mm:ss)", "%H:%M:%S"),
    ("date,time", "%y%m%d,%H%M%S"),
    ("date,time", "%d%m%y,%H%M%S.000"),
    ("date,time", "%Y%m%d,%H%M%S"),
    ("date,time", "%y%m%d.0,%H%M%S.0"),
    ("date,time", "%d%m%Y,%H:%M:%S"),
    ("date,time", "%Y-%m-%d,%H%M%S"),
    ("date,time", "%Y-%m-%d,%M:%S.0"),
    ("Date (ddmmyy),Time (hhmmss)", "%d%m%y,%H%M%S"),
]


@pytest.mark.parametrize(("head", "form"), SPELLINGS)
def test_a_time_in_any_spelling_passes_midnight(head, form):
    assert_same(read(timed(dated("2025-02-01 23:59:30", form), head)), LEVEL)


@seeded(40)
@given(
    spelling=st.sampled_from(SPELLINGS),
    start=st.datetimes(datetime(2021, 1, 1), datetime(2030, 1, 1)),
    step=st.sampled_from([1, 2, 10]),
)
def test_no_spelling_changes_a_time(spelling, start, step):
    head, form = spelling
    assert_same(read(timed(dated(f"{start:%F %T}", form, step=step), head)), LEVEL, step)


def test_compact_times_may_have_lost_their_zeros_or_have_no_seconds():
    assert_same(read(timed(map(int, dated("2025-05-14 23:59:30", "%H%M%S")))), LEVEL)
    assert_same(read(timed(dated("2025-05-14 09:30", "%Y%m%d%H%M", step=60))), LEVEL, step=60)
    for head, form in [("time (hhmm)", "%H%M"), ("time", "%H%M%S")]:
        assert_same(read(timed(dated("2025-05-14 09:30", form, step=60), head)), LEVEL, step=60)


@pytest.mark.parametrize("spelling", ['"{:,}"', "{:.5E}"])
def test_compact_times_may_be_punctuated_as_numbers(spelling):
    times = [spelling.format(int(time)) for time in dated("2025-05-14 10:59:30", "%H%M%S")]
    assert_same(read(timed(times)), LEVEL)


def test_a_stopwatch_may_pass_the_hour():
    assert_same(read(timed(f"{59 + t // 60}:{t % 60:02}" for t in T)), LEVEL)
    assert_same(read(timed(f"59:{t:02}" if t < 60 else f"1:00:{t - 60:02}" for t in T)), LEVEL)


def test_minutes_that_could_be_hours_are_asked_about():
    times = dated("2025-05-14 10:03", "%M:%S")
    with pytest.raises(InputError, match=r"`track_time_unit` s +minutes and seconds"):
        read(timed(times))
    assert_same(read(timed(times), time_unit="s"), LEVEL)
    assert_same(read(timed(times, "time (hh:mm)")), LEVEL, step=60)


@pytest.mark.parametrize("first", [0, 100_000, 123_450, 1_747_216_800])
def test_a_plain_count_is_not_taken_for_a_compact_time(first):
    assert_same(read(timed(first + T)), LEVEL)


# Positions in one cell


@pytest.mark.parametrize(
    ("head", "cell", "clean"),
    [
        ("GPS", "{lat} {lon}", LEVEL),
        ("position", '"{lat},{lon}"', LEVEL),
        ("Location", '"({lat}, {lon})"', LEVEL),
        ("coordinates", "{lat};{lon}", LEVEL),
        ("latlng", '"[{lat}, {lon}]"', LEVEL),
        ("lon_lat", "{lon} {lat}", LEVEL),
        ('"Longitude, Latitude"', '"{lon}, {lat}"', LEVEL),
        ("where", "{lon}E {lat}N", LEVEL),
        ("pos", '"{lat}° N, {lon}° E"', LEVEL),
        ("pos", "N {lat} E {lon}", LEVEL),
        ("pos", '"geo:{lat},{lon}"', LEVEL),
        ("WKT", "POINT ({lon} {lat})", LEVEL),
        ("shape", "SRID=4326;Point({lon} {lat})", LEVEL),
        ("geometry", "POINT M ({lon} {lat} {alt})", LEVEL),
        ("geometry", "POINT Z ({lon} {lat} {alt})", CLIMB),
        ("GPS", "{lat} {lon} {alt}", CLIMB),
        ("GPS,Alt(ft),angle,cells", "{lat} {lon},{ft},7,3.7 3.8", CLIMB),
        ("position (m)", '"({x}, {y}, {z})"', LOCAL),
        ("GPS,X,Y,Z", "{lat} {lon},{x},{y},{z}", LEVEL),
        ("GPS\ns,deg deg ft", "{lat} {lon} {ft}", CLIMB),
        ("xyz_m", "{x} {y} {z}", LOCAL),
    ],
)
def test_a_position_in_one_cell(head, cell, clean):
    track = read(log(f"time_s,{head}", "{t}," + cell))
    assert_same(track, clean)
    assert track.origin == clean.origin and "Each cell of" in report(track)


@seeded(40)
@given(
    lat=st.floats(-89, 89).filter(lambda lat: abs(lat) > 1),
    lon=st.floats(-179, 179),
    cell=st.sampled_from(["{0} {1}", "{0}, {1}", "({0} / {1})", "POINT({1} {0})"]),
    punctuation=st.sampled_from([";.", ";,", "\t.", ",."]),
)
def test_no_way_of_pairing_moves_a_position(lat, lon, cell, punctuation):
    separator, mark = punctuation
    cells = [cell.format(f"{lat + t / 1e4:.6f}", f"{lon:.6f}").replace(".", mark) for t in range(4)]
    rows = [f'{t}{separator}"{cell}"' for t, cell in enumerate(["", *cells])]
    track = read("\n".join([f"time_s{separator}position", *rows]))
    assert track.origin[:2] == pytest.approx((lat, lon), abs=1e-6) and len(track.time_s) == 4


@pytest.mark.parametrize(
    ("head", "cell", "answer"),
    [
        ("coordinates", '"[{lon}, {lat}]"', "lon=2,lat=2"),
        ("coordinates", '"{lon},{lat},0"', "lon=2,lat=2"),
        ("gps,gnss", "{lat} {lon},{x} {y}", "lat=gps,lon=gps"),
    ],
)
def test_a_pair_in_doubt_is_asked_about(head, cell, answer):
    text = log(f"time_s,{head}", "{t}," + cell)
    with pytest.raises(InputError, match="`track_columns`") as refusal:
        read(text)
    assert answer in refusal.value.choices
    assert_same(read(text, columns=answer), LEVEL)


def test_a_pair_may_be_in_metres():
    text = log("time_s,position", "{t},{x} {y} {z}")
    with pytest.raises(InputError, match="`track_position_unit`"):
        read(text)
    assert_same(read(text, position_unit="m"), LOCAL)
    track = read("time_s,geom\n0,POINT (500000 5200000)\n1,POINT (500010 5200000)")
    assert_allclose(track.position_m[:, :2], [[500_000, 5_200_000], [500_010, 5_200_000]])


# Units and names outside the header


@pytest.mark.parametrize(
    "head",
    [
        "#s, degrees, degrees, ft msl\nTime,Lat,Lon,AltMSL",
        "s,deg,deg,feet\ntime,lat,lon,alt",
        ",,,ft\ntime,lat,lon,alt",
        "time,lat,lon,alt\n[s],[deg],[deg],[ft]",
        "time,lat,lon,alt\n# s deg deg ft",
        "time,lat,lon,alt\nUTC,degrees_north,degrees_east,feet above sea level",
        "# time,lat,lon,alt\n# s,deg,deg,ft",
        "# Units: s deg deg ft\n\n# Columns: time lat lon alt",
        "% time; lat; lon; alt [ft]",
        "; time, lat, lon, alt (ft)",
        "# Flight 7\n# altitude in feet, speed in km/h\ntime,lat,lon,alt",
        "# Heights are in feet. Take-off at 500 m.\ntime,lat,lon,alt",
        "# units: time=s alt=ft\ntime,lat,lon,alt",
        "# time (s)\n# alt (ft)\ntime,lat,lon,alt",
        "# alt, ft\ntime,lat,lon,alt",
        "time,lat,lon,alt,rate\nsec,dd,dd,MSL ft,1/s",
        "Units: feet\ntime,lat,lon,alt",
        "Altitude unit,ft\ntime,lat,lon,alt",
    ],
)
def test_units_outside_the_header(head):
    text = log(head, "{t},{lat},{lon},{ft}")
    assert_same(read(text), CLIMB)
    assert_same(read(text, columns="time=time"), CLIMB)


@pytest.mark.parametrize(
    "remark",
    [
        "# Home altitude: 1640 ft",
        "# climb in ft/min",
        "# distance in km",
        "# min time: 0",
        "Ann's second run",
    ],
)
def test_a_remark_on_something_else_gives_no_unit(remark):
    assert_same(read(log(f"{remark}\ntime,lat,lon,alt", "{t},{lat},{lon},{alt}")), CLIMB)


@pytest.mark.parametrize(
    "head", ["t,lat,lon,alt_m\ns,deg,deg,ft", "# units: km, ft\nt,lat,lon,alt"]
)
def test_two_units_for_one_column_are_asked_about(head):
    text = log(head, "{t},{lat},{lon},{ft}")
    with pytest.raises(InputError, match=r"(?s)k?m and ft.*`track_height_unit`"):
        read(text)
    assert_same(read(text, height_unit="ft"), CLIMB)


@seeded(40)
@given(
    marks=st.tuples(*[st.sampled_from(["", "#", "# ", "% ", "// "])] * 2),
    separator=st.sampled_from([",", ", ", ";", "\t", " "]),
    brackets=st.sampled_from(["{}", "({})", "[{}]"]),
    order=st.permutations(range(4)),
    above=st.booleans(),
)
def test_no_place_for_a_linear_array_of_units_changes_them(
    marks, separator, brackets, order, above
):
    def line(*cells):
        return separator.join(cells[k] for k in order)

    units = marks[0] + line(*map(brackets.format, ("ms", "deg", "deg", "ft")))
    names = marks[1] + line("time", "lat", "lon", "alt")
    head = f"{units}\n{names}" if above else f"{names}\n{units}"
    assert_same(read(log(head, line("{t}", "{lat}", "{lon}", "{ft}"), 1000 * T)), CLIMB)


# Pose files

POSITIONS = [
    "{}",
    "t{}",
    "p_{}",
    "p_RS_R_{} [m]",
    "p_WS_S_{} [m]",
    "pos{}",
    "field.pose.pose.position.{}",
    "transform.translation.{}",
]
QUATERNIONS = ["q{}", "q_{}", "q_RS_{} []", "quat.{}", "field.pose.orientation.{}", "e_{}"]
OTHERS = ["v{}", "v_{}", "v_R_{} [m s^-1]", "b_a_{}", "bg_{}", "twist.linear.{}", "w_{}", "foo_{}"]


@seeded(40)
@given(
    position=st.sampled_from(POSITIONS),
    quaternion=st.sampled_from(QUATERNIONS),
    axes=st.sampled_from(["wxyz", "xyzw"]),
    other=st.sampled_from(OTHERS),
    order=st.permutations(range(3)),
    has_height=st.booleans(),
)
def test_a_pose_file_gives_its_position(position, quaternion, axes, other, order, has_height):
    groups = [
        [(position.format(axis), f"{{{axis}}}") for axis in "xyz"[: 2 + has_height]],
        [(quaternion.format(axis), "0.5") for axis in axes],
        [(other.format(axis), "{alt}") for axis in "xyz"],
    ]
    names, cells = zip(("#time_s", "{t}"), *(c for k in order for c in groups[k]), strict=True)
    track = read(log(",".join(names), ",".join(cells)), position_unit="m")
    assert_allclose(track.position_m, LOCAL.position_m * [1, 1, has_height])


@pytest.mark.parametrize("names", ["q_x,q_y,q_z,q_w", "v_x,v_y,v_z,n", "b_w_x,b_w_y,b_w_z,n"])
def test_a_pose_file_without_a_position_is_refused(names):
    with pytest.raises(InputError, match="needs an angle, x and y"):
        read(log(f"time_s,{names}", "{t},{x},{y},{z},1"))


# Placeholders


@pytest.mark.parametrize("placeholder", [0, -17, 9999])
@pytest.mark.parametrize("unfixed", [T < 1, T < 6, T < 60, (T < 3) | (abs(T - 40) < 4) | (T > 77)])
def test_a_height_before_the_fix_counts_as_missing(placeholder, unfixed):
    row = "{t},{lat},{lon},{alt}"
    track, blank = (
        read(log("time_s,lat,lon,alt_m", row, alt=np.where(unfixed, value, ALT)))
        for value in (placeholder, np.nan)
    )
    assert_same(track, blank)
    assert f"{placeholder} m at {unfixed.sum()} of the points" in report(track)


def test_a_height_of_0_in_doubt_is_kept_and_named():
    text = log("time_s,lat,lon,alt_m", "{t},{lat},{lon},{alt}", 60 * T, alt=150 * (T > 5))
    assert read(text).origin[2] == 0 and "assumed to be true" in report(read(text))


@seeded(40)
@given(start=st.integers(1, 40), climb=st.floats(0.1, 30), ceiling=st.integers(2, 30))
def test_a_take_off_from_a_height_of_0_is_believed(start, climb, ceiling):
    height = climb * np.clip(T - start, 0, ceiling)
    track = read(log("time_s,x_m,y_m,z_m", "{t},{x},{y},{alt}", alt=height))
    assert_allclose(track.position_m[:, 2], height)
