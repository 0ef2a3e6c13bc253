import contextlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import InputError
from beamcore.io import rays
from beamcore.io.rays import traced
from beamcore.io.source import DataFile
from tests.helpers import seeded

pytestmark = pytest.mark.filterwarnings("error")

LINK = {
    "TX": 1, "RX": 0,
    "Gain": [[-90, -70], [-76]], "Phase": [[3, 1], [2]], "Delay": [[2e-9, 1e-9], [1.25e-9]],
    "AOAEL": [[90, 30], [90]], "AOAAZ": [[270, 90], [30]],
}  # fmt: skip
BACK = LINK | {"TX": 0, "RX": 1, "AOAAZ": [[0, 0], [0]]}


def lines(*links):
    return "\n".join(map(json.dumps, links))


def read(text, carrier_ghz=None, **options):
    file = DataFile("rays.json", text.encode())
    return rays.read_rays(file, rays.RayOptions(**options), carrier_ghz)


@pytest.mark.parametrize(
    "text",
    [
        lines(BACK, LINK),
        json.dumps([BACK, LINK], indent=2),
        "\ufeff// traced on Monday\r\n" + lines({key.lower(): v for key, v in LINK.items()}),
        lines(LINK | {"Gain": [[-90, -70], -76], "Phase": [["3", "1"], 2]}),
    ],
)
def test_rays_are_sorted_and_scaled_to_the_first_strongest(text):
    channel = read(text)
    assert_allclose(channel.sines, [[0.5, -1], [0.5, 0.5]])
    assert_allclose(channel.gains, [[np.exp(1j), 0.1 * np.exp(3j)], [10**-0.3 * np.exp(2j), 0]])


def test_a_carrier_adds_the_phase_of_the_delay():
    plain, delayed = read(lines(LINK)), read(lines(LINK), carrier_ghz=1, phase="without-delay")
    assert_allclose(delayed.gains[:, 0] / plain.gains[:, 0], [1, -1j], atol=1e-9)


def walk(turns_per_second, stride_s=1.3e-11):
    """A link whose phases turn with its delays as they would at this signed frequency."""
    delay = [1e-8, 2e-8] + np.arange(30)[:, None] * stride_s * np.array([1, 3])
    phase = (2 * np.pi * turns_per_second * delay + [0, np.pi]) % (2 * np.pi)
    fields = {"Gain": [[-70, -80]] * 30, "AOAEL": [[90, 90]] * 30, "AOAAZ": [[0, 40]] * 30}
    return lines(LINK | fields | {"Delay": delay.tolist(), "Phase": phase.round(6).tolist()})


@pytest.mark.parametrize("stride_s", [3.4e-11, 1e-13])
@pytest.mark.parametrize("sign", [1, -1, 0])
def test_the_delay_is_neither_cancelled_nor_doubled(sign, stride_s):
    expected = read(walk((sign or -1) * 60e9, stride_s)).gains
    assert_allclose(read(walk(sign * 60e9, stride_s), carrier_ghz=60).gains, expected, atol=1e-5)


def test_phases_that_turn_in_another_way_are_asked_about():
    with pytest.raises(InputError, match="`ray_phase` with-delay"):
        read(walk(28e9), carrier_ghz=60)
    assert_allclose(read(walk(28e9), 60, phase="with-delay").gains, read(walk(28e9)).gains)


def test_the_array_may_stand_at_the_transmitter():
    departures = {"AODEL": [[90, 90], [90]], "AODAZ": [[0, -30], [10]]}
    channel = read(lines(LINK | departures), end="tx")
    assert_allclose(np.degrees(channel.azimuths[:, 0]), [-30, 10])
    assert "stands at node 1" in " ".join(channel.report)


def test_a_ray_with_a_missing_value_is_dropped_and_counted():
    channel = read(lines(LINK | {"Phase": [[3, None], [2]]}))
    assert channel.sines[0, 0] == -1 and "dropped 1 with a missing value" in " ".join(
        channel.report
    )


def test_several_senders_are_listed_to_choose_from():
    text = lines(LINK, BACK | {"TX": 2, "RX": 0})
    with pytest.raises(InputError, match="`ray_tx`") as refusal:
        read(text)
    assert refusal.value.choices == ("1", "2")
    assert not read(text, tx=2).sines.any()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (lines(LINK)[:-9], "not valid JSON"),
        ('{"a":' * 5000, "not valid JSON"),
        ('{"Gain": []}', "no TX and RX"),
        (lines(BACK), "`ray_rx` 1"),
        (lines(LINK | {"AOAEL": 5}), "needs AOAEL"),
        (lines(LINK | {"Phase": [[1], [2]]}), "do not list the same"),
        (lines(LINK | {"Phase": [[1, "n/a"], [2]]}), "Phase at step 1"),
        (lines(LINK | {"Gain": [[-900, -700], [0]]}), "Check that Gain is in dB"),
        (lines(LINK | {"Gain": [[0] * (traced.MAX_RAYS_PER_STEP + 1)]}), "The limits are"),
        (lines(LINK | {"Gain": [[]] * (traced.MAX_STEPS + 1)}), "The limits are"),
    ],
    ids=lambda value: value[:24],
)
def test_an_unusable_file_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@seeded(150)
@given(
    st.lists(st.lists(st.tuples(*[st.floats(-90, 90) | st.floats()] * 4), max_size=3), max_size=4)
)
def test_any_numbers_give_a_sound_channel_or_an_input_error(steps):
    keys = ("Gain", "Phase", "AOAEL", "AOAAZ")
    link = {key: [[ray[k] for ray in step] for step in steps] for k, key in enumerate(keys)}
    with contextlib.suppress(InputError):
        channel = read(lines(LINK | link))
        strength = np.abs(channel.gains)
        assert len(strength) == len(steps) and np.isfinite(strength).all()
        assert (np.abs(channel.sines) <= 1).all()
        assert (strength[:, 1:] <= strength[:, :-1] * (1 + 1e-12)).all()
        assert strength[strength > 0][0] == pytest.approx(1)
