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


def read(text, **options):
    return rays.read_rays(DataFile("rays.json", text.encode()), **options)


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
    plain, delayed = read(lines(LINK)), read(lines(LINK), carrier_ghz=1)
    assert_allclose(delayed.gains[:, 0] / plain.gains[:, 0], [1, -1j], atol=1e-9)


@pytest.mark.parametrize(
    ("sign", "file_ghz", "held"), [(1, 60, True), (-1, 60, True), (1, 28, False)]
)
def test_a_phase_that_holds_the_delay_is_neither_cancelled_nor_doubled(sign, file_ghz, held):
    delay = np.linspace([1e-8, 2e-8], [1.1e-8, 2.3e-8], 30)
    phase = (sign * 2 * np.pi * file_ghz * 1e9 * delay + [0, np.pi]) % (2 * np.pi)
    fields = {"Gain": [[-70, -80]] * 30, "AOAEL": [[90, 90]] * 30, "AOAAZ": [[0, 40]] * 30}
    text = lines(LINK | fields | {"Delay": delay.tolist(), "Phase": phase.round(4).tolist()})
    channel = read(text, carrier_ghz=60)
    assert np.allclose(channel.gains, read(text).gains) == held
    assert ("already holds" if held else "another frequency") in " ".join(channel.report)


def test_a_ray_with_a_missing_value_is_dropped_and_counted():
    channel = read(lines(LINK | {"Phase": [[3, None], [2]]}))
    assert channel.sines[0, 0] == -1 and "dropped 1 with a missing value" in channel.report[1]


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
        (lines(BACK), "Set `ray_rx`"),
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
