"""Files with two plausible readings are asked about, and each answer gives its own reading."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from beamcore import InputError, Scenario
from beamcore.io.source import DataFile
from beamcore.scenario import measured_sweeps, what_was_read
from beamcore.scenario.recording import geometry_of, rays_of
from tests.helpers import lobes_db, mat, npy, npz

pytestmark = pytest.mark.filterwarnings("error")


def csv(columns, above="", below=""):
    header, rows = pd.DataFrame(columns).to_csv(index=False).split("\n", 1)
    return DataFile("file.csv", f"{above}{header}\n{below}{rows}".encode())


def refusal(**settings):
    with pytest.raises(InputError) as error:
        what_was_read(Scenario(**settings))
    return error.value


def asked(**settings):
    return [question.setting for question in refusal(**settings).questions]


def report(**settings):
    return " ".join(what_was_read(Scenario(**settings)))


# Tracks

T = np.arange(31.0)
EAST, NORTH, UP = 2 * T - 30, 50 + T / 5, np.minimum(T, 20)
ORIGIN = {"ref_lat": 46.5, "ref_lon": 7.5, "ref_alt": 500}


def offsets(file, **options):
    return geometry_of(Scenario(track=file, station="0,0", **options)).offset_m


@pytest.mark.parametrize(
    ("columns", "above"),
    [
        ({"x": EAST, "y": NORTH, "z": UP}, ""),
        ({"x_ned": NORTH, "y_ned": EAST, "z_ned": -UP}, ""),
        ({"pos_NED_x": NORTH, "pos_NED_y": EAST, "pos_NED_z": -UP}, ""),
        ({"xNED": NORTH, "yNED": EAST, "zNED": -UP}, ""),
        ({"north_m": NORTH, "east_m": EAST, "down_m": -UP}, ""),
        ({"pos_north": NORTH, "pos_east": EAST, "pos_down": -UP, "vel_down": T}, ""),
        ({"x": NORTH, "y": EAST, "down": -UP}, ""),
        ({"x_north": NORTH, "y_east": EAST, "z_down": -UP}, ""),
        ({"x": NORTH, "y": EAST, "z": -UP}, "# frame: NED\n"),
        ({"x": NORTH, "y": EAST, "altitude": UP}, "# north-east-down\n"),
        (ORIGIN | {"east": EAST, "north": NORTH, "up": UP}, ""),
        (ORIGIN | {"x_enu": EAST, "y_enu": NORTH, "z_enu": UP}, ""),
    ],
)
def test_a_frame_that_the_file_states_needs_no_answer(columns, above):
    assert_allclose(offsets(csv({"time_s": T} | columns, above)), [EAST, NORTH, UP])


@pytest.mark.parametrize(
    "columns",
    [
        {"POS_X": NORTH, "POS_Y": EAST, "POS_Z": -UP},
        {"x": NORTH, "y": EAST, "z": 3 - UP},
        {"north": NORTH, "east": EAST, "z": -UP},
        ORIGIN | {"x": NORTH, "y": EAST, "z": -UP},
    ],
)
@pytest.mark.parametrize("way", [1, -1])
def test_heights_that_only_go_down_are_asked_about(columns, way):
    file = csv(pd.DataFrame({"time_s": T} | columns)[::way])
    assert asked(track=file) == ["track_frame"]
    assert_allclose(offsets(file, track_frame="ned"), [EAST, NORTH, UP], atol=1e-9)
    assert_allclose(offsets(file, track_frame="enu")[2], 20 - UP)


def test_a_flight_that_is_logged_from_the_air_is_asked_about_and_a_named_descent_is_not():
    flight = {"time_s": T, "x": NORTH, "y": EAST}
    assert asked(track=csv(flight | {"z": np.sin(T) - 30})) == ["track_frame"]
    assert asked(track=csv({"t_s": T, "lat": 47 + T / 1e4, "lon": 8, "z": -UP})) == ["track_frame"]
    assert report(track=csv({"t_s": T, "lat": 47 + T / 1e4, "lon": 8, "z": 500 - UP}))
    assert_allclose(offsets(csv(flight | {"altitude": -UP}))[2], 20 - UP)


def test_a_position_that_never_moves_is_not_the_track():
    moving = {"ue_lat": 46.5 + T / 1e4, "ue_lon": 7.5}
    assert "'ue_lon' and 'ue_lat'" in report(track=csv({"t_s": T, "lat": 46, "lon": 7} | moving))
    level = csv({"t_s": T} | ORIGIN | {"x": NORTH, "y": EAST})
    assert_allclose(offsets(level, track_frame="ned"), [EAST, NORTH, 0 * T])
    reset = csv({"t_s": T, "ref_lat": 46.5 + (T > 9) / 1e5, "ref_lon": 7, "x": EAST, "y": NORTH})
    assert "x=x,y=y" in refusal(track=reset).choices


def test_a_remark_that_only_mentions_the_frame_is_asked_about():
    file = csv({"t_s": T, "x": EAST, "y": NORTH, "z": UP}, "# in the map frame, velocity in NED\n")
    assert asked(track=file) == ["track_frame"]


@pytest.mark.parametrize("names", [("pn", "pe", "pd"), ("x_ned", "y_ned", "z_ned")])
def test_columns_that_the_user_has_swapped_are_not_swapped_again(names):
    file = csv({"t_s": T} | dict(zip(names, (NORTH, EAST, -UP), strict=True)))
    for said in ("x={0},y={1},height={2}", "x={1},y={0},height={2}"):
        found = offsets(file, track_columns=said.format(*names), track_frame="ned")
        assert_allclose(found, [EAST, NORTH, UP])


@pytest.mark.parametrize("others", [{"height": 30, "terrain_height": UP}, {"range_down_m": UP}])
def test_another_quantity_is_not_the_height_of_a_level_track(others):
    assert_allclose(offsets(csv({"t_s": T, "x": EAST, "y": NORTH} | others)), [EAST, NORTH, 0 * T])


def test_a_vertical_climb_beside_another_position_that_moves_is_asked_about():
    station = {"gcs_lat": 47 + np.sin(T) / 1e6, "gcs_lon": 8}
    file = csv({"t_s": T, "lat": 47.1, "lon": 8, "alt": UP} | station)
    assert "lat=lat,lon=lon" in refusal(track=file).choices


def test_garmins_semicircles_are_asked_about():
    file = csv({"t_s": T, "position_lat": 2**29 + 500 * T, "position_long": 2**27})
    assert asked(track=file) == ["track_position_unit"]
    assert "latitude 4" in report(track=file, track_position_unit="semicircles")


def test_one_message_holds_every_question_with_its_choices_and_the_first_rows():
    error = refusal(track=csv({"timestamp": 5e5 * T} | ORIGIN | {"x": NORTH, "y": EAST}))
    for same in (error, pickle.loads(pickle.dumps(error))):
        assert [own.setting for own in same.questions] == ["track_time_unit", "track_frame"]
        assert "`track_time_unit` us " in str(same) and "`track_frame` ned " in str(same)
        assert [row[0] for row in same.preview[:3]] == ["timestamp", "0.0", "500000.0"]


# Rays

STEPS = np.arange(40)[:, None]
AT_RX = {"theta_r": np.full((40, 1), 1.4), "phi_r": 3 - STEPS / 100}
AT_TX = {"theta_t": np.pi - AT_RX["theta_r"], "phi_t": AT_RX["phi_r"] - np.pi}
LINK = {"a": np.full((40, 1), 1e-4), "tau": 1e-7 + STEPS * 1e-10}


def test_the_angles_of_both_ends_are_asked_about_and_those_of_one_are_not():
    both = npz(**LINK, **AT_RX, **AT_TX)
    assert asked(rays=both) == ["ray_end"]
    for settings in ({"rays": both, "ray_end": "tx"}, {"rays": npz(**LINK, **AT_TX)}):
        rays = rays_of(Scenario(**settings))
        assert_allclose(
            [rays.azimuths, rays.elevations + np.pi / 2], [AT_TX["phi_t"], 1.4 + 0 * STEPS]
        )
        assert "stands at the transmitter. It faces +x" in report(**settings)


@pytest.mark.parametrize(("facing_deg", "broadside"), [(None, 0), (90, 0), (0, 90), (270, 180)])
def test_the_array_is_turned_to_its_bearing(facing_deg, broadside):
    file = npz(**LINK, theta_r=AT_RX["theta_r"], phi_r=np.radians(broadside + STEPS))
    rays = rays_of(Scenario(rays=file, facing_deg=facing_deg))
    assert_allclose(np.degrees(rays.azimuths), STEPS, atol=1e-9)


@pytest.mark.parametrize("stride_m", [0.05e-3, 0.175e-3, 2e-3, 0.31])
@pytest.mark.parametrize("is_cir", [True, False])
def test_the_doppler_is_right_at_any_stride(stride_m, is_cir):
    tau = 1e-7 + STEPS * stride_m / 3e8
    expected = np.exp(-2j * np.pi * 28e9 * tau)
    file = npz(a=expected if is_cir else LINK["a"], tau=tau, frequency=28e9, **AT_RX)
    assert_allclose(rays_of(Scenario(rays=file)).gains, expected, atol=1e-6)


def test_where_the_numbers_prove_nothing_the_file_or_the_user_says_if_the_delay_is_in():
    a = np.exp(1j * np.random.default_rng(0).uniform(0, 6, (40, 1)))
    arrays = LINK | AT_RX | {"a": a, "frequency": 28e9}
    assert asked(rays=npz(**arrays)) == ["ray_phase"]
    added = a * np.exp(-2j * np.pi * 28e9 * LINK["tau"])
    for included, word, gains in ((True, "with-delay", a), (False, "without-delay", added)):
        assert_allclose(rays_of(Scenario(rays=npz(**arrays), ray_phase=word)).gains, gains)
        assert_allclose(rays_of(Scenario(rays=npz(**arrays, includes_delay=included))).gains, gains)


def test_each_receivers_times_can_be_reached():
    turns = np.exp(1j * np.outer([0.1, 0.2], np.arange(100)))
    one = np.ones((2, 1, 1))
    file = npz(a=turns.reshape(2, 1, 1, 1, 1, 100), tau=1e-7 * one, theta_r=one, phi_r=one)
    assert refusal(rays=file).choices == ("receivers", "times")
    assert_allclose(rays_of(Scenario(rays=file, ray_steps="times")).gains[:, 0], turns[0])
    assert_allclose(rays_of(Scenario(rays=file, ray_rx=1)).gains[:, 0], turns[1])
    assert "Only these are read: time 0 of 100" in report(rays=file, ray_steps="receivers")


def test_the_text_form_of_q_d_is_named():
    step = "2\n2e-08,3.1e-08\n-84,-97\n0,3.14\n90,90\n160,200\n90,90\n340,55\n"
    assert "outputFormat to json" in str(refusal(rays=DataFile("Tx0Rx1.txt", 3 * step.encode())))


# Sweeps

DB = lobes_db(200)
ROW, BEAM = np.indices(DB.shape).reshape(2, -1)


def assert_levels(expected, atol=1e-6, **settings):
    levels = 10 * np.log10(measured_sweeps(Scenario(**settings)).powers)
    assert_allclose(levels - levels.max(), expected - expected.max(), atol=atol)


def wide(values, name="beam_{}"):
    return {name.format(k): column for k, column in enumerate(values.T)}


def cells(values, shape=-1):
    return np.array([*values, None], object)[:-1].reshape(shape)


def structs(**fields):
    return np.rec.fromarrays(list(map(cells, fields.values())), names=list(fields))


@pytest.mark.parametrize(
    "variables",
    [
        {"log": structs(meas=[{"power_dbm": sweep} for sweep in DB])},
        {"log": cells([{"power_dbm": sweep, "note": "ok"} for sweep in DB])},
        {"log": cells(DB.ravel(), DB.shape)},
        {"s": {"power_dbm": DB, "mask": sparse.eye(3, format="csc"), "none": np.zeros((0, 0))}},
        {"log": structs(power_dbm=DB, mask=[sparse.eye(2, format="csc")] * 200)},
    ],
    ids=range(5),
)
def test_matlabs_cells_and_structs_are_read_whole(variables):
    assert_levels(DB, beam_powers=mat(**variables))


def test_what_is_not_played_of_a_mat_file_is_counted():
    sweeps = [np.zeros((0, 0)), DB[1, :9], *DB[2:]]
    file = mat(log=structs(power_dbm=sweeps, note=["ok"] * 200), mask=sparse.eye(3, format="csc"))
    assert_levels(DB[2:], beam_powers=file)
    for fact in ("Dropped 2 of the sweeps", "2 other parts, 'log.note', 'variable 2'"):
        assert fact in report(beam_powers=file)


@pytest.mark.parametrize("name", ["beam_{}", "snr_{}", "beam_{} (0.25 dB)", "snr_{}_quarter_db"])
@pytest.mark.parametrize("offset_db", [85, 76, 0])
def test_whole_numbers_may_be_quarters_of_a_db(name, offset_db):
    file = csv(wide(np.round(4 * (DB + offset_db)), name))
    assert "quarter-db" in refusal(beam_powers=file).choices
    assert_levels(DB, 0.25, beam_powers=file, beam_unit="quarter-db")


def test_whole_dbm_and_a_stated_unit_need_no_answer():
    assert_levels(DB, 1, beam_powers=csv(wide(DB.round())))
    file = csv(wide((DB + 85).round(), "snr_{}_db"), "# half-wavelength spacing\n")
    assert_levels(DB, 1, beam_powers=file)
    assert_levels(DB, 0.25, beam_powers=csv(wide(np.round(4 * (DB + 85)), "snr_qdb_{}")))


@pytest.mark.parametrize(
    "shape", [(100, 257), (64, 900), (64, 100), (17, 100), (64, 40), (9, 10_001)]
)
def test_no_table_is_turned_by_its_shape(shape):
    sweeps = lobes_db(*shape[::-1])
    assert asked(beam_powers=npy(sweeps.T)) == ["beam_layout"]
    assert asked(beam_powers=npy(sweeps.T + 85)) == ["beam_layout", "beam_unit"]
    assert_levels(sweeps, beam_powers=npy(sweeps.T), beam_layout="sweep-columns")


@pytest.mark.parametrize("by", [["Angle", "Beam"], ["Beam", "Angle"]])
def test_each_angle_of_a_turntable_is_a_sweep(by):
    log = pd.DataFrame({"Loc_X": 650, "Angle": ROW / 2 - 50, "Beam": BEAM, "dBm": DB.ravel()})
    assert_levels(DB, beam_powers=csv(log.sort_values(by)))


def test_a_turntable_that_goes_round_twice_is_asked_about():
    log = csv({"Angle": ROW % 100 - 50, "Beam": BEAM, "dBm": DB.ravel()})
    assert refusal(beam_powers=log).choices == ("turntable=Angle", "turntable=none")
    assert_levels(DB, beam_powers=log, beam_pick="turntable=Angle")


def test_beside_a_turntables_angles_those_of_the_beams_are_kept():
    file = npz(power_dbm=DB, rotator_deg=np.arange(200) / 2, beam_deg=np.linspace(54, -54, 16))
    assert_levels(DB[:, ::-1], beam_powers=file)


def test_an_answer_that_another_makes_needless_does_no_harm():
    file = mat(passes=cells([DB[:100], DB[100:], 0])[:2])
    assert asked(beam_powers=file) == ["beam_pick", "beam_pick"]
    assert_levels(DB[100:], beam_powers=file, beam_pick="passes{2},sweeps=2 beams=3")


def test_a_placeholder_among_snrs_is_missing_and_a_path_loss_is_negated():
    snr = DB + 85
    snr[0, 3] = -999
    assert_levels(DB[1:], beam_powers=csv(wide(snr, "snr_{}_db")))
    assert_levels(DB, beam_powers=csv(wide(-DB, "PL_{}_dB")))
    assert_levels(DB, beam_powers=csv(wide(-DB), "# path loss in dB\n"))


BEST = (-DB).argsort(axis=1)
RANKED = np.take_along_axis(DB, BEST, axis=1)


@pytest.mark.parametrize("few", [1, 2, 4, 9])
def test_reports_of_the_best_few_beams_are_refused_as_that(few):
    best, powers = BEST[:, :few], RANKED[:, :few]
    long = {"time_s": ROW[few > BEAM], "ssb": best.ravel(), "rsrp_dbm": powers.ravel()}
    blanks = wide(np.where(powers[:, -1:] <= DB, DB, np.nan))
    ranks = {"time_s": np.arange(200)} | wide(best, "ssb_{}") | wide(powers, "rsrp_{}")
    for columns in (long, blanks, ranks):
        assert "only the strongest few" in str(refusal(beam_powers=csv(columns)))


@pytest.mark.parametrize("rule", ["-" * 40, ",".join(["-"] * 16), ",".join(["[-]"] * 16)])
def test_a_row_of_dashes_under_the_header_is_skipped_and_counted(rule):
    for name in ("beam_{}", "{}"):
        file = csv(wide(DB, name), below=f"{rule}\n")
        assert_levels(DB, beam_powers=file)
        assert "Skipped 1 line" in report(beam_powers=file)


def test_rows_that_are_left_out_are_counted():
    log = pd.DataFrame({"sweep": ROW, "beam": BEAM, "dbm": DB.ravel(), "ue": 1})
    file = csv(pd.concat([log, log.assign(ue=2), log[:3].assign(beam=None)]))
    said = report(beam_powers=file, beam_pick="ue=1")
    assert "Dropped 3 rows without a beam" in said and "not the 3,200 others" in said
