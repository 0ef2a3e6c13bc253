"""Motions, channels, records and files when the array has more than one row."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import InputError, Scenario, Simulation, run
from beamcore.experiments import execute, experiment, sweep
from beamcore.io.source import DataFile
from beamcore.physics.directions import error_deg
from beamcore.scenario import from_query, what_was_read
from beamcore.simulation import join_slots, trace_header, trace_rows

pytestmark = pytest.mark.filterwarnings("error")

SWEEPS = Path(__file__).parents[2] / "assets" / "sweeps" / "simulated-street.csv"
PANEL = Scenario(antennas=8, rows=8, trackers="recursive")


def slots_of(count, **settings):
    return join_slots(list(Simulation(PANEL.replace(slots=count, **settings))))


def angles(slots):
    return np.array([slots.true_deg, slots.true_elevation_deg])


def gain_db(**settings):
    """That of a beam straight at the mobile."""
    slot = Simulation(PANEL.replace(**{"motion": "static", "aim": "mobile"} | settings)).step()
    return 10 * np.log10(slot.channel_state.gain(slot.trackers["recursive"].data_beam)[0])


@pytest.mark.parametrize(
    ("size", "words"), [((16, 33), "from 1 to 32"), ((33, 32), "1,056 elements, and the limit")]
)
def test_too_large_an_array_is_refused(size, words):
    assert Scenario(antennas=256, rows=4).array.elements == 1024
    with pytest.raises(InputError, match=words):
        Scenario(antennas=size[0], rows=size[1])


def test_a_link_with_two_clashes_gets_a_notice_for_each():
    scenario, notices = from_query(
        {"antennas": 64, "rows": 32, "tracking_antennas": 99}, Scenario()
    )
    assert scenario == Scenario(antennas=64) and len(notices) == 2


def test_tracking_antennas_cap_both_axes_and_all_of_a_row_means_all_rows():
    sizes = [Scenario(antennas=8, rows=12, tracking_antennas=n).subarray for n in (4, 8)]
    assert [(array.antennas, array.rows) for array in sizes] == [(4, 4), (8, 12)]


def test_a_rotation_keeps_its_elevation_and_a_linear_array_sees_only_u():
    slots = slots_of(50, elevation_deg=40)
    assert_allclose(angles(slots), [np.degrees(0.01 * np.arange(1, 51)), np.full(50, 40)])
    assert_array_equal(slots_of(50, elevation_deg=40, rows=1).x, slots.x.real)


def test_a_change_of_one_angle_leaves_the_other():
    simulation = Simulation(PANEL.replace(motion="static", angle_deg=20))
    simulation.retune(simulation.scenario.replace(elevation_deg=-35))
    assert_allclose(angles(simulation.read()), [[20], [-35]])
    simulation.move_mobile(50)
    assert_allclose(angles(simulation.read()), [[50], [-35]])


def test_the_orbit_is_30_degrees_off_broadside_at_omega_and_a_hand_changes_its_circle():
    simulation = Simulation(PANEL.replace(motion="orbit", omega=0.02, trials=3))
    for radius in (30, 50):
        x = np.array([simulation.step().x for _ in range(20)])
        assert_allclose(error_deg(x, 0 * x), radius)
        assert_allclose(np.radians(error_deg(x[1:], x[:-1])), 0.02, rtol=1e-3)
        simulation.move_mobile(0, 50)
    simulation = Simulation(simulation.scenario)
    azimuths = simulation.read().true_deg
    simulation.move_mobile(elevation_deg=25)
    assert len(set(azimuths)) == 3
    assert_allclose(angles(simulation.read()), [azimuths, [25] * 3])


def test_a_wander_moves_on_both_axes_and_its_azimuth_is_a_lines():
    azimuth, elevation = angles(slots_of(4000, motion="wander", omega=0.02))
    assert_allclose(azimuth, slots_of(4000, motion="wander", omega=0.02, rows=1).true_deg)
    speeds = np.radians(np.diff([azimuth, elevation]))
    assert_allclose(speeds.std(axis=1), 0.02, rtol=0.15)
    assert abs(np.corrcoef(speeds)[0, 1]) < 0.2


def test_a_random_place_is_even_over_the_sky():
    x = Simulation(PANEL.replace(motion="static-random", trials=4000)).read().x
    assert np.abs(x).max() <= 1
    assert_allclose([x.real.var(), x.imag.var()], 1 / 3, atol=0.02)


def test_a_drive_by_has_a_height_a_climb_and_their_range():
    road = {"motion": "drive-by", "distance_m": 10, "road_deg": 45, "speed_kmh": 18}  # 1 m a slot
    slots = slots_of(21, height_m=-5, climb_m=40, path_loss_exponent=2, **road)
    along, up = np.arange(-10, 11), np.arange(-5, 36, 2)
    ranges = np.sqrt(along**2 + 100 + up**2)
    assert_allclose(slots.x, (along + 1j * up) / ranges, atol=1e-9)
    assert_allclose(np.abs(slots.channel_state.gains[0]), ranges.min() / ranges, rtol=1e-5)


def test_a_track_gives_its_heights():
    table = b"time_s,x_m,y_m,z_m\n0,0,30,0\n1,30,30,10\n2,0,30,40"
    scenario = PANEL.replace(track=DataFile("a.csv", table), station=(0, 0), facing_deg=0)
    trace = run(scenario.replace(pilot_rate=1, station_height_m=10)).trace
    assert_allclose(trace.true_deg, [0, 45, 0], atol=1e-9)
    assert_allclose(trace.true_elevation_deg, [-18.435, 0, 45], atol=1e-3)
    assert "The elevation runs from 0° to 53°." in what_was_read(scenario)


def test_rays_give_their_elevations_and_an_element_tells_behind_from_in_front():
    link = {"TX": 1, "RX": 0, "Gain": [[-80, -70]], "Phase": [[0, 0]]}
    link |= {"AOAEL": [[90, 60]], "AOAAZ": [[150, 330]]}
    rays = DataFile("a.json", json.dumps(link).encode())
    slots = slots_of(1, rays=rays, element="3gpp")
    assert_allclose(slots.channel_state.sines[:, 0], [-(3**0.5) / 4 + 0.5j, 0.5], atol=1e-12)
    assert_allclose(
        20 * np.log10(np.abs(slots.channel_state.gains[:, 0])), [-5.112, -40], atol=1e-3
    )
    behind = DataFile("b.json", json.dumps(link | {"Gain": [[-70, -80]]}).encode())
    for file, warned in ((rays, False), (behind, True)):
        report = " ".join(what_was_read(Scenario(rays=file, element="3gpp")))
        assert ("the strongest ray comes from behind" in report) == warned


def test_measured_sweeps_stay_a_linear_array_and_say_so():
    scenario = Scenario(beam_powers=SWEEPS, slots=30)
    tall = scenario.replace(rows=8)
    with pytest.warns(UserWarning, match="`rows` has no effect"):
        assert run(tall).summary()["trackers"] == run(scenario).summary()["trackers"]


def test_gain_is_mn_less_what_the_element_takes():
    assert gain_db(angle_deg=60, elevation_deg=20) == pytest.approx(18.06, abs=0.01)
    assert gain_db(elevation_deg=60, element="3gpp") == pytest.approx(18.06 - 10.22, abs=0.01)
    assert gain_db(angle_deg=88, element="3gpp", rows=1) == pytest.approx(9.03 - 21.99, abs=0.01)


def test_a_level_beam_has_a_columns_null_and_one_row_has_none():
    null = {"aim": "level", "angle_deg": 30, "elevation_deg": np.degrees(np.arcsin(0.25))}
    assert gain_db(**null) < -60
    assert gain_db(**null, rows=1) == pytest.approx(9.03, abs=0.01)


def test_the_channel_is_the_sum_of_its_paths():
    echo = {"reflection_db": -6, "reflection_elevation_deg": -30, "reflection_phase_deg": 90}
    scenario = PANEL.replace(motion="static", blockage_slots=1, blockage_start=1, blockage_db=20)
    slot = Simulation(scenario.replace(spacing=0.7, elevation_deg=30, **echo)).step()
    n, m = np.divmod(np.arange(64), 8)
    paths = (0.1, 0, 0.5), (1j * 10**-0.3, 0.75**0.5 * np.sin(np.radians(-40)), -0.5)
    h = sum(gain * np.exp(-1.4j * np.pi * (m * u + n * v)) for gain, u, v in paths)
    assert_allclose(slot.channel_state.vector[0], h, atol=1e-6)
    assert slot.channel_state.perfect_gain == pytest.approx(np.abs(h).sum() ** 2 / 64)


@pytest.mark.parametrize(("miss", "locked"), [(0.12 + 0.49j, True), (0.13, False), (0.51j, False)])
def test_lock_error_and_loss_count_both_axes(miss, locked):
    simulation = Simulation(PANEL.replace(antennas=16, rows=4, motion="static"))
    simulation.place_estimate("recursive", miss)
    reading = simulation.read().trackers["recursive"]
    assert reading.locked == locked
    assert reading.error_deg == pytest.approx(np.degrees(np.arcsin(abs(miss))))
    gain = np.abs(simulation.scenario.array.steering(miss).mean()) ** 2
    assert reading.loss_db == pytest.approx(-10 * np.log10(gain), abs=0.01)


def test_only_a_planar_arrays_traces_and_figures_have_elevations():
    line, panel = (run(PANEL.replace(rows=n, elevation_deg=25, slots=20)) for n in (1, 8))
    added = ("true_elevation_deg", "estimate_elevation_deg")
    assert trace_header(line.trace) == (
        "slot",
        "tracker",
        "true_deg",
        "estimate_deg",
        "rate",
        "mse_h",
    )
    assert trace_header(panel.trace) == (*trace_header(line.trace), *added)
    assert list(trace_rows(panel.trace))[-1][-2:] == pytest.approx((25, 25), abs=3)
    figures = [each.summary()["trackers"]["recursive"].keys() for each in (line, panel)]
    assert figures[1] - figures[0] == {"rms_azimuth_error_deg", "rms_elevation_error_deg"}
    with pytest.raises(InputError, match="A linear array has only one axis"):
        sweep(panel.scenario, {"rows": [1, 2]}, "rms_elevation_error_deg")


def test_a_theorem_runs_on_one_row_and_says_so():
    line = Scenario(trials=20, slots=20)
    with pytest.warns(UserWarning, match="`rows` has no effect"):
        own, usual = (execute(experiment("theorem-3", s)) for s in (line.replace(rows=4), line))
    assert "one row" in own.notes[0] and list(own.notes[1:]) == list(usual.notes)


def test_the_rate_between_pilots_falls_as_the_mobile_moves_up():
    climb = PANEL.replace(motion="drive-by", aim="mobile", distance_m=50, road_deg=1, climb_m=200)
    figures = execute(experiment("pilot-rate", climb.replace(trials=2, trackers="phase"))).charts
    at_pilot, whole = (chart.series[0].points[0].estimate.value for chart in figures)
    assert at_pilot == pytest.approx(1) and whole < 0.8
