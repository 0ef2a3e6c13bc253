"""Each built-in lesson's buttons do what its text promises, over several seeds."""

import numpy as np
import pytest

from beamcore import Simulation, Steered, run, theory
from beamcore_app.lessons.library import load_lessons

LESSONS = load_lessons()
pytestmark = pytest.mark.parametrize("seed", range(3))


def button(lesson, label):
    return next(b for b in LESSONS[lesson].buttons if b.label == label)


def pressed(lesson, label, seed, **sizes):
    return LESSONS[lesson].scenario.replace(**button(lesson, label).changes, seed=seed, **sizes)


def figures(lesson, label, seed, slots=800):
    """By tracker, the run's summary and its share of capacity."""
    summary = run(pressed(lesson, label, seed, trials=4, slots=slots)).summary()
    return {
        name: values | {"share": values["mean_rate"] / summary["capacity"]}
        for name, values in summary["trackers"].items()
    }


def placed(lesson, label, seed):
    simulation = Simulation(pressed(lesson, label, seed))
    simulation.place_estimate("recursive", button(lesson, label).place)
    return simulation


def test_the_signals_add_toward_the_mobile_and_cancel_fifteen_degrees_off(seed):
    def total(label):
        slot = Simulation(pressed("adding", label, seed)).read()
        return np.sqrt(8 * slot.channel_state.gain(slot.trackers["recursive"].data_beam)[0])

    assert total("At 20°") == pytest.approx(8) and total("At 5°") < 0.2 < 1 < total("At −1°")


def settled_beam(label, seed):
    """The peak gain and the half-power width in degrees of the beam that the lesson shows."""
    scenario = pressed("steering", label, seed)
    degrees = np.linspace(-30, 90, 24_001)
    beam = Steered(Simulation(scenario).read().trackers["recursive"].estimate)
    gain = scenario.array.gain(beam, np.sin(np.radians(degrees)))
    return gain.max(), np.ptp(degrees[gain > gain.max() / 2])


def test_steering_doubles_the_gain_and_halves_the_width(seed):
    (gain_8, width_8), (gain_16, width_16) = (settled_beam(f"M = {m}", seed) for m in (8, 16))
    assert (gain_16 / gain_8, width_8 / width_16) == pytest.approx((2, 2), rel=0.02)
    assert settled_beam("M = 16, at 60°", seed)[1] / width_16 == pytest.approx(2, rel=0.05)


def test_the_sweep_nearly_always_works_at_0_db_and_mostly_fails_at_minus_15(seed):
    def found(label):
        start = Simulation(pressed("sweep", label, seed, trials=1000)).read()
        return start.trackers["recursive"].locked.mean()

    assert found("10 dB") >= found("0 dB") > 0.97
    assert found("−15 dB") < 0.5


@pytest.mark.parametrize(("label", "side"), [("Start to the left", -1), ("Start to the right", 1)])
def test_im_y_has_the_sign_of_the_miss_and_mends_it(seed, label, side):
    simulation = placed("one-pilot", label, seed)
    readings = [simulation.step().trackers["recursive"] for _ in range(12)]
    assert all(np.sign(reading.pilot.y.imag) == side for reading in readings[:3])
    assert abs(readings[-1].estimate) < LESSONS["one-pilot"].scenario.array.mainlobe / 25


@pytest.mark.parametrize("label", ["Inside the mainlobe", "Just outside", "Far outside"])
def test_only_a_start_in_the_mainlobe_ends_at_the_mobile(seed, label):
    simulation = placed("sidelobe", label, seed)
    *_, last = simulation
    reading = last.trackers["recursive"]
    stable = theory.stable_points(simulation.scenario.array, 0.0)
    assert np.abs(stable - reading.estimate).min() < 0.01
    assert reading.locked[0] == (label == "Inside the mainlobe")


def test_a_timid_step_falls_behind_and_a_bold_one_jumps_to_and_fro(seed):
    timid, best, bold = (
        figures("step", label, seed)["recursive"] for label in ("Timid: 0.2 α*", "α*", "Bold: 3 α*")
    )
    assert timid["time_locked"] < 0.5 and best["share"] > 0.99
    assert bold["rms_error_deg"] > 5 * best["rms_error_deg"]
    trace = run(pressed("step", "Bold: 3 α*", seed, slots=100)).trace
    sides = np.sign(trace.estimate_deg["recursive"] - trace.true_deg)
    assert np.mean(sides[1:] != sides[:-1]) > 0.9


def test_only_the_best_step_meets_the_bound(seed):
    def ratio(label, slots=300):
        scenario = pressed("bound", label, seed, slots=slots)
        error = run(scenario).summary()["trackers"]["recursive"]["final_mse_h_locked"]
        return error / theory.channel_crlb(scenario.array, 10, slots)

    # Three standard errors of a variance taken over 4,000 trials.
    assert ratio("α*") == pytest.approx(1, rel=0.07)
    assert ratio("4 α*") == pytest.approx(2.29, rel=0.07)
    assert ratio("0.25 α*") > 2 * ratio("0.25 α*", slots=30) > 4


def test_only_algorithm_1_keeps_95_percent_in_the_fast_race(seed):
    shares = {name: f["share"] for name, f in figures("race", "ω = 0.02", seed).items()}
    assert len(shares) == 4
    assert [name for name, share in shares.items() if share >= 0.95] == ["recursive"]


def test_fewer_antennas_track_faster_except_at_0_db(seed):
    labels = [b.label for b in LESSONS["speed-limit"].buttons]
    keeps = {label: figures("speed-limit", label, seed)["recursive"]["share"] for label in labels}
    good = [label for label, share in keeps.items() if share >= 0.95]
    assert good == ["8 at 0.05", "4 at 0.1", "0 dB: 16 at 0.02"]


def test_algorithm_2_breaks_at_endfire_and_a_grating_lobe_costs_no_rate(seed):
    assert all(f["rms_error_deg"] < 1 for f in figures("endfire", "At 30°", seed).values())
    at_endfire = figures("endfire", "At 82°", seed)
    assert at_endfire["recursive"]["rms_error_deg"] < 5
    assert at_endfire["recursive-angle"]["rms_error_deg"] > 45
    for aliased in figures("endfire", "At 50°, d = λ", seed).values():
        assert aliased["rms_error_deg"] > 45 and aliased["share"] > 0.99


def test_the_phase_tracker_holds_at_nearly_three_times_the_speed(seed):
    def holding(label):
        return {name for name, f in figures("phase", label, seed).items() if f["share"] >= 0.95}

    assert holding("ω = 0.05") == {"phase", "recursive"}
    assert holding("ω = 0.1") == holding("ω = 0.16") == {"phase"}


def test_a_phase_error_biases_algorithm_1_and_a_wandering_phase_loses_it(seed):
    trace = run(pressed("unknown-phase", "Off by 60°", seed, slots=400)).trace
    estimate, truth = np.sin(np.radians([trace.estimate_deg["recursive"], trace.true_deg]))
    assert abs(np.mean(estimate - truth)) == pytest.approx(np.radians(60) / (7.5 * np.pi), rel=0.1)
    wandering = figures("unknown-phase", "Wandering", seed)
    assert wandering["recursive"]["time_locked"] < 0.7
    assert wandering["beam-pair"]["share"] > 0.98


def test_a_carrier_loses_algorithm_1_and_bayes_holds_even_past_its_limit(seed):
    def holding(label):
        shares = figures("power-alone", label, seed, slots=None)
        return {name for name, f in shares.items() if f["share"] >= 0.95}

    assert holding("Phase known") == {"recursive"}
    assert figures("power-alone", "At 60 GHz", seed)["recursive"]["time_locked"] < 0.3
    assert holding("Add Bayes") == holding("At 240 km/h") == {"bayes"}
    fast = pressed("power-alone", "At 240 km/h", seed).replace(carrier_ghz=None, ideal_route=True)
    assert run(fast.replace(trackers="recursive")).trackers["recursive"]["time_locked"] < 0.8


def test_a_fast_crowd_loses_its_nearest_and_half_the_wait_wins_them_back(seed):
    def locked(label):
        scenario = pressed("crowd", label, seed, trials=500, slots=100)
        relative_range = Simulation(scenario).motion.crowd.relative_range
        return run(scenario).trackers["recursive"]["time_locked"][relative_range.argsort()]

    assert all(
        locked(label).mean() > 0.995 for label in ("100 km/h", "500 mobiles", "0.1 ms slots")
    )
    fast = locked("200 km/h")
    assert fast[:100].mean() < 0.5 and fast[-100:].mean() > 0.995


def test_a_linear_array_loses_a_climbing_drone_and_one_pilot_mistakes_right_for_up(seed):
    def traced(label):
        return run(pressed("panel", label, seed))

    line, panel = traced("Linear"), traced("Planar")
    rates, elevations = line.trace.rate["bayes"], line.trace.true_elevation_deg
    assert rates[0] == pytest.approx(line.capacity, rel=1e-3) and rates[elevations < 15].min() < 0.5
    assert (
        rates.mean() < 0.6 * line.capacity < 0.99 * line.capacity < panel.trace.rate["bayes"].mean()
    )

    def heard(label):
        slot = Simulation(pressed("panel", label, seed)).read()
        return slot.channel_state.receive(slot.trackers["bayes"].data_beam)[0]

    right, up, both = map(heard, ("Drone right", "Drone up", "Right and down"))
    assert right == pytest.approx(up) and right.imag < -3
    assert abs(both.imag) < 0.01 and abs(both) < abs(right)


def test_four_times_the_antennas_reach_twice_as_far_with_twice_the_pilots(seed):
    near, far, slow, fast = (
        figures("link-budget", button.label, seed, slots=None)["beam-pair"]["mean_rate_mbps"]
        for button in LESSONS["link-budget"].buttons
    )
    assert slow < far < 0.8 * near and fast == pytest.approx(near, rel=0.03)
