"""Real hardware and a real link, set up as an engineer would."""

import numpy as np
import pytest

from beamcore import Scenario
from tests.reference import number


@pytest.mark.on_both_hosts
def test_a_search_leads_to_a_taper_and_its_plot_shows_the_sidelobes(tab):
    tab.open("?motion=static&aim=mobile&angle_deg=20").skip(2)
    tab.page.click(".opener button:text-is('More settings')")
    tab.page.locator(".search input").press_sequentially("taper")
    tab.page.wait_for_selector(".set-sidelobe_db input:disabled")
    tab.page.wait_for_selector(".set-spacing", state="hidden")
    assert tab.page.input_value(".search input") == "taper"
    tab.set("taper", "chebyshev")
    tab.started().set("sidelobe_db", 45)
    assert number(tab.figures("gain")["Highest sidelobe"]) == -45
    curves = tab.drawn("gain/curves")
    degrees, levels = np.array([curves["deg"][-1], curves["db"][-1]])
    assert degrees[levels.argmax()] == pytest.approx(20, abs=0.1)
    assert levels[degrees < 0].max() - levels.max() == pytest.approx(-45, abs=0.1)
    assert levels.min() >= -60.01
    tab.page.click(".gain-plot input")
    tab.wait("!display.shown.includes('gain')")
    tab.page.fill(".search input", "")
    tab.page.wait_for_selector(".opener button:text-is('Channel')")


def test_the_view_from_a_tilted_array_reads_in_the_worlds_angles(tab):
    tab.open("?antennas=8&rows=8&tilt_deg=30&motion=static&aim=fixed").skip(2)
    x = Scenario(rows=8, tilt_deg=30).array.to_uv(*np.radians([25, -40]))
    tab.page.mouse.move(*tab.place_of("sky", x.real, x.imag))
    angles = tab.page.locator(".tip p span:last-child").all_text_contents()
    assert [*map(number, angles)] == pytest.approx([25, -40], abs=1)
