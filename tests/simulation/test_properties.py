"""What holds for every tracker over the whole range of settings."""

import gc
from copy import deepcopy
from types import FunctionType, ModuleType

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from beamcore import AntennaArray, Scenario, Simulation, Slot
from beamcore.physics.directions import parts
from beamcore.physics.front_end import ElementErrors
from beamcore.physics.randomness import Randomness
from beamcore.physics.subarrays import possible_chains
from beamcore.scenario.settings import FILE_MOTIONS, SETTINGS
from beamcore.simulation.batch import Batch
from beamcore.simulation.channel import Channel, ChannelState
from beamcore.simulation.motion import Motion
from tests.helpers import BUILT_IN, ONE_CHAIN, record, seeded

pytestmark = pytest.mark.filterwarnings("error")


def values_of(setting):
    """Anything that a setting allows, with extra weight on its default and its extremes."""
    low, high = setting.bounds
    if setting.kind == "switch":
        return st.booleans()
    if setting.kind == "choice":
        return st.sampled_from([choice for choice in setting.choices if choice not in FILE_MOTIONS])
    between = st.floats(low, high) if setting.kind == "number" else st.integers(low, int(high))
    return st.just(setting.default) | st.sampled_from([low, high]) | between


@st.composite
def scenarios(draw, most_antennas=256):
    settings = {
        key: draw(values_of(setting))
        for key, setting in SETTINGS.items()
        if setting.group in ("Array", "Tracking", "Motion", "Channel") and key != "trackers"
    }
    antennas = settings["antennas"] = min(settings["antennas"], most_antennas)
    rows = min(settings["rows"], 2 * most_antennas // antennas)
    settings["rows"] = draw(st.sampled_from([1, rows]))
    counts = possible_chains(AntennaArray(antennas, rows=settings["rows"]))
    settings["rf_chains"] = draw(st.sampled_from(counts[:5]))
    mobiles = settings.pop("mobiles")
    band = {"carrier_ghz": 28, "bandwidth_mhz": draw(st.floats(0.1, 200))}
    settings |= draw(st.sampled_from([{}, band, band | {"tx_power_dbm": 30}]))
    scenario = Scenario(
        **settings
        | {
            "tracking_antennas": draw(st.none() | st.integers(2, antennas)),
            "blockage_start": draw(st.integers(1, 10)),
            "seed": draw(values_of(SETTINGS["seed"])),
            "trackers": BUILT_IN if settings["rf_chains"] > 1 else ONE_CHAIN,
            "trials": 3,
        }
    )
    return in_a_crowd(scenario, mobiles)


def in_a_crowd(scenario, mobiles):
    """Far enough away, and served often enough, for any speed."""
    if mobiles is None:
        return scenario.replace(mobiles=None)
    room = {"distance_m": max(scenario.distance_m, 100), "slot_ms": min(scenario.slot_ms, 0.15)}
    return scenario.replace(mobiles=mobiles, **room)


def trackers_named(name, simulation):
    """The one tracker, or the adapter's two."""
    receiver = simulation.receivers[name]
    return [line.tracker for line in getattr(receiver, "_receivers", [receiver])]


def assert_sound(array, reading):
    for values in (reading.estimate, reading.error_deg, reading.rate, reading.mse_h):
        assert values.shape == (3,) and np.isfinite(values).all()
    assert (np.abs(parts(reading.estimate)) <= 1).all()
    assert (reading.rate >= 0).all() and (reading.mse_h >= 0).all()
    for beam in (reading.pilot.beam, reading.data_beam):
        moduli = np.abs(array.weights(beam)).reshape(3, array.rows, array.antennas)
        antennas, rows = (np.count_nonzero(line, axis=1) for line in (moduli[:, 0], moduli[..., 0]))
        for own, m, n in zip(moduli, antennas, rows, strict=True):
            unused = (0, array.rows - n), (0, array.antennas - m)
            tapers = array.taper, array.untapered.taper
            allowed = [
                np.pad(np.outer(t.amplitudes(n, n), t.amplitudes(m, m)), unused) for t in tapers
            ]
            # Only compressed sensing's random pilots have no taper.
            assert any(
                np.allclose(own, each, rtol=1e-6)
                for each in allowed[: 1 + (beam is not reading.data_beam)]
            )
    assert np.abs(array.weights(reading.data_beam)).all()


@pytest.mark.slow
@seeded(40)
@given(scenarios())
def test_values_are_finite_and_beams_have_the_tapers_amplitudes(scenario):
    simulation = Simulation(scenario)
    for _ in range(12):
        readings = simulation.step().trackers
        assert tuple(readings) == scenario.trackers
        for reading in readings.values():
            assert_sound(scenario.array, reading)


@pytest.mark.slow
@seeded(25)
@given(scenarios(24), scenarios(24))
def test_any_change_in_mid_run_leaves_values_sound(first, second):
    simulation = Simulation(first)
    record(simulation, 4)
    second = in_a_crowd(second, first.mobiles).replace(rf_chains=1, trackers=ONE_CHAIN)
    fixed = {key: getattr(first, key) for key in ("motion", "seed", "road_deg", "rows", "tilt_deg")}
    second = second.replace(**fixed)
    if first.rf_chains > 1:
        chains = possible_chains(second.array)[1]
        second = second.replace(rf_chains=chains, trackers=first.trackers)
    live = {k: v for k, v in second.changes(first).items() if SETTINGS[k].effect == "live"}
    for scenario in (first.replace(**live), second):
        simulation.retune(scenario)
        for _ in range(4):
            for reading in simulation.step().trackers.values():
                assert_sound(scenario.array, reading)


@seeded(20)
@given(scenarios(32))
def test_every_tracker_gets_one_pilot_a_slot_with_the_same_noise(scenario):
    scenario = scenario.replace(interferer_db=None)
    simulation = Simulation(scenario)
    swept = {len(pilots) for pilots in simulation.opening_sweep.values()}
    assert swept == {scenario.antennas * scenario.rows}
    heard = {name: [] for name in ONE_CHAIN}
    for name in ONE_CHAIN:
        for tracker in trackers_named(name, simulation):

            def observe(y, log=heard[name], original=tracker.observe):
                log.append(y)
                original(y)

            tracker.observe = observe
    for count in range(1, 8):
        slot, noises = simulation.step(), []
        for name, reading in slot.trackers.items():
            assert name not in heard or (len(heard[name]), *heard[name][-1]) == (
                count,
                *reading.pilot.y,
            )
            weights = slot.channel_state.front_end.weights(reading.pilot.beam)
            noises.append(reading.pilot.y - np.vecdot(weights, slot.channel_state.vector))
        strength = max(np.abs(slot.channel_state.vector).max(), 1)  # pilots are in single precision
        assert np.abs(noises - noises[0]).max() < 2e-4 * strength


@pytest.mark.slow
@seeded(30)
@given(scenarios(40))
@example(Scenario(trackers=BUILT_IN, antennas=3, rf_chains=3, spacing=1))
@example(
    Scenario(trackers=ONE_CHAIN, antennas=4, snr_db=-3, reacquire=True, step_rule="diminishing")
)
def test_results_do_not_depend_on_how_trials_are_cut_into_batches(scenario):
    whole = record(Simulation(Batch(scenario, range(7))), 20)
    pieces = [record(Simulation(Batch(scenario, r)), 20) for r in (range(1), range(1, 7))]
    # These two only report the peak of a single-precision search, and do not act on it.
    slack = {"least-squares": 1e-3, "compressed-sensing": 2.01 / 1024, "kalman": 1e-9}
    for name in scenario.trackers:
        joined = np.hstack([part[name] for part in pieces])
        assert_allclose(joined, whole[name], rtol=0, atol=slack.get(name, 0), err_msg=name)


@seeded(15)
@given(scenarios(32))
def test_a_tracker_alone_gets_the_numbers_that_it_gets_in_company(scenario):
    together = record(Simulation(scenario), 10)
    for name in scenario.trackers:
        alone = record(Simulation(scenario.replace(trackers=name)), 10)
        assert_array_equal(alone[name], together[name])


@seeded(20)
@given(scenarios(32))
def test_a_deep_copy_replays_identically_however_often_it_is_read(scenario):
    simulation = Simulation(scenario)
    record(simulation, 5)
    twin = deepcopy(simulation)
    original = record(simulation, 15, "rate")
    for _ in range(14):
        twin.advance()
    for name, rates in record(twin, 1, "rate").items():
        assert_array_equal(rates[-1], original[name][-1])


@pytest.mark.parametrize("rows", [1, 4])
@pytest.mark.parametrize("name", BUILT_IN)
def test_nothing_that_a_tracker_holds_leads_to_the_truth(name, rows):
    scenario = Scenario(trackers=name, motion="static-random", rows=rows, rf_chains=4)
    simulation = Simulation(scenario.replace(element_phase_error_deg=5, reacquire=True))
    truth = simulation.step().x
    seen, waiting = {}, trackers_named(name, simulation)[-1:]
    while waiting:
        item = waiting.pop()
        if id(item) not in seen and not isinstance(item, type | ModuleType | FunctionType):
            seen[id(item)] = item
            waiting += gc.get_referents(item)
    held = list(seen.values())
    secrets = Simulation | Scenario | Batch | Motion | Channel | ChannelState | Slot | ElementErrors
    assert not [item for item in held if isinstance(item, secrets)]
    arrays = [item for item in held if isinstance(item, np.ndarray)]
    assert not [item for item in arrays for x in (truth, *parts(truth)) if x[0] in item]
    (own,) = [item for item in held if isinstance(item, Randomness)]
    assert own.uniform() != simulation.batch.randomness("motion").uniform()
