"""A planar array's plots, under a real pointer."""

import numpy as np
import pytest

from beamcore import AntennaArray, Scenario, Steered
from beamcore.physics.directions import direction_of
from tests.reference import number


def tooltip_at(tab, azimuth, elevation):
    """The gain, azimuth and elevation that it gives."""
    x = direction_of(*np.radians([azimuth, elevation]))
    tab.page.mouse.move(*tab.place_of("sky", x.real, x.imag))
    heading = tab.page.locator(".tip h2").text_content()
    angles = tab.page.locator(".tip p span:last-child").all_text_contents()
    return number(heading.split()[1]), *map(number, angles)


def brightest(tab):
    """The u + jv of the strongest pixel."""
    return complex(
        *tab.js(
            """(([image]) => {
              const peak = image.indexOf(Math.max(...image.filter(Number.isFinite)));
              const [height, width] = image.shape;
              const shares = [(peak % width) / width, Math.floor(peak / width) / height];
              return shares.map((share) => 2 * share - 1);
            })(parts.get("sky/gain").data.image)"""
        )
    )


@pytest.mark.on_both_hosts
def test_the_sky_is_dragged_read_and_scrubbed(tab):
    tab.open("?antennas=12&rows=6&motion=static&trackers=recursive&aim=mobile").skip(20)
    mouse, place = tab.page.mouse, direction_of(*np.radians([-30, 40]))
    mouse.move(*tab.place_of("sky", 0, 0))
    mouse.down()
    mouse.move(*tab.place_of("sky", place.real, place.imag), steps=3)
    mouse.up()
    tab.page.wait_for_url("**elevation_deg=**")
    tab.skip(20)
    assert [number(text) for text in tab.cells(".plot.sky .foot")] == pytest.approx(
        [-30, 40, 18.6], abs=1
    )
    assert brightest(tab) == pytest.approx(place, abs=0.03)
    tab.scrub_to(10)
    assert brightest(tab) == pytest.approx(0, abs=0.02)


def test_hover_gives_the_gain_of_rounded_weights_behind_real_elements(tab):
    settings = {"antennas": 8, "rows": 4, "motion": "static", "aim": "fixed", "beam_deg": 20}
    settings |= {"phase_bits": 2, "element": "3gpp"}
    tab.open("?" + "&".join(f"{key}={value}" for key, value in settings.items())).skip(2)
    array = Scenario(**settings).array
    weights = Scenario(**settings).front_end.weights(Steered(np.sin(np.radians([20]))))[0]
    for wanted in ((22, -8), (-3, 45)):
        gain, *angles = tooltip_at(tab, *wanted)
        assert angles == pytest.approx(wanted, abs=1)
        heard = np.vdot(weights, array.steering(direction_of(*np.radians(angles))))
        assert gain == pytest.approx(
            20 * np.log10(abs(heard))
            + AntennaArray(element="3gpp").element_db(*np.radians(angles)),
            abs=0.4,
        )


def test_a_click_on_the_correction_strands_the_estimate_and_bayes_brings_its_cloud(tab):
    tab.open("?antennas=8&rows=8&motion=static&snr_db=30&trackers=recursive,bayes").skip(5)
    with tab.changing():
        tab.page.mouse.click(*tab.place_of("field", 0.33, -0.1))
    tab.skip(60)
    ball = tab.drawn("field/points")
    assert (ball["x"][-1], ball["y"][-1]) == pytest.approx((2 / 7, 0), abs=0.01)
    with tab.changing():
        tab.page.click("[data-focus='bayes']")
    tab.started().wait("parts.get('cloud/points').data.x.length > 100")
    cloud = tab.drawn("cloud/points")
    assert np.median(np.hypot(np.array(cloud["x"], float), cloud["y"])) < 0.03


def test_the_adapters_key_shows_only_beside_a_row_with_its_sign(tab):
    for tracker, shown in ("bayes", False), ("recursive", True):
        tab.open(f"?lesson=panel&aim=tracked&trackers={tracker}")
        tab.page.wait_for_selector(f"tr[data-tracker='{tracker}']")
        assert tab.page.locator(".scores .adapted").is_visible() == shown
