import numpy as np
import pytest

from beamcore import Scenario, Simulation, run
from beamcore.simulation import geometry
from tests.helpers import path_deg


@pytest.mark.parametrize("settings", [{}, {"phase_bits": 2}, {"reflection_db": -3}])
def test_the_phasors_add_up_to_the_beams_gain(settings):
    slot = Simulation(Scenario(aim="fixed", beam_deg=12, angle_deg=17, **settings)).read()
    reading = slot.trackers["recursive"]
    total = geometry.phasors(slot.channel_state, reading.data_beam, reading.estimate).sum(axis=1)
    assert np.abs(total) ** 2 / 16 == pytest.approx(
        slot.channel_state.gain(reading.data_beam), 1e-4
    )
    assert settings or total.imag == pytest.approx([0], abs=1e-9)


@pytest.mark.parametrize("angle", np.radians([-90, -40, 0, 20, 90]))
def test_crests_face_the_mobile_a_wavelength_apart_and_come_nearer(angle):
    along, out = geometry.crests(np.full(2, np.sin(angle)), np.array([0.1, 0.3]), 3.5)
    assert np.nanmin(out) > -1e-9 and np.nanmax(np.hypot(along, out)) < 3.5 + 1e-9
    distance = along * np.sin(angle) + out * np.cos(angle)
    now, later = distance[:, np.isfinite(distance).all(axis=(0, 2))]
    assert len(now) >= 3 and now[:, 0] == pytest.approx(now[:, 1])
    assert np.diff(now[:, 0]) == pytest.approx(1) and later == pytest.approx(now - 0.2)


def test_a_beam_aimed_at_the_mobile_has_capacity_and_a_fixed_one_stays_put():
    perfect = run(Scenario(aim="mobile", omega=0.3, snr_db=-20, slots=30))
    assert perfect.trace.rate["least-squares"] == pytest.approx(perfect.capacity, rel=1e-5)
    fixed = run(Scenario(aim="fixed", beam_deg=-25, slots=30)).trace
    assert fixed.estimate_deg["recursive"] == pytest.approx(-25)


def test_a_drive_by_runs_between_its_roads_ends():
    scenario = Scenario(motion="drive-by", road_deg=40, trackers="recursive")
    path = path_deg(Simulation(scenario), len(run(scenario).trace.slot))
    assert path[0] == pytest.approx(-40) and 38 < path[-1] == path.max() <= 40
