"""An interferer is dragged as the mobile is, and the null goes with it."""

import numpy as np
import pytest


def on_rim(tab, degrees):
    return tab.place_of("pattern", np.sin(np.radians(degrees)), np.cos(np.radians(degrees)))


@pytest.mark.on_both_hosts
def test_a_drag_moves_whichever_it_began_on(tab):
    # Both angles have their chips from the start, as a new row of chips would move the plot.
    query = "interferer_db=30&interferer_angle_deg=30&motion=static&angle_deg=-5"
    tab.open(f"?rf_chains=4&trackers=monopulse&{query}").skip(2)
    for start, end in ((30, -40), (-5, 10)):
        with tab.changing():
            tab.page.mouse.move(*on_rim(tab, start))
            tab.page.mouse.down()
            tab.page.mouse.move(*on_rim(tab, end), steps=4)
            tab.page.mouse.up()
    tab.skip(5)
    handles, beam = tab.drawn("pattern/mobile"), tab.drawn("pattern/beam")
    interferer, mobile = np.degrees(np.arcsin(handles["x"]))
    assert [interferer, mobile] == pytest.approx([-40, 10], abs=0.5)
    degrees, levels = np.array([beam["deg"][0], beam["db"][0]])
    assert levels[np.abs(degrees - interferer).argmin()] < -40
    assert degrees[levels.argmax()] == pytest.approx(10, abs=1)
