"""Back, Forward, a reload and a dropped network all keep the viewer's place."""

from urllib.parse import urlsplit

import pytest

from tests.browser.harness import ADDRESS_BAR, Server, free_port
from tests.browser.relay import Relay

SMALL = "?trackers=recursive&slots=30&trials=2"


def test_back_and_forward_go_through_tabs_lessons_stages_and_experiments(new_tab):
    tab = new_tab()
    page = tab.open(SMALL).page
    places = [".on-live:not(.in-lesson)"]

    def go(selector, arrival, address):
        page.click(selector)
        page.wait_for_selector(arrival)
        page.wait_for_url(f"**{address}**")
        places.append(arrival)

    tab.set("snr_db", 4)
    go(".tabs :text-is('Explore')", ".on-explore h2:text-is('Parameter sweep')", "experiment=sweep")
    go(".experiment :text('88°')", ".on-explore h2:has-text('88°')", "experiment=endfire")
    go(".tabs :text-is('Lessons')", ".on-lessons", "tab=lessons")
    go(".lesson-card :text-is('Comparing trackers')", ".in-lesson .choice", "?lesson=race")
    go(".choice", ".in-lesson .tries", "stage=try")
    for place in places[-2::-1]:
        page.go_back()
        page.wait_for_selector(place)
    page.wait_for_selector(".chip:has-text('SNR 4 dB')")
    for place in places[1:]:
        page.go_forward()
        page.wait_for_selector(place)
    page.evaluate("history.back(); setTimeout(() => history.back(), 20)")
    page.wait_for_selector(".on-lessons")
    page.go_forward()
    page.wait_for_selector(".in-lesson .choice")


@pytest.mark.extended
def test_a_reload_keeps_the_settings_the_tab_the_experiment_and_the_stage(tab):
    page = tab.open(f"{SMALL}&antennas=8&seed=5").page
    tab.set("edge", "wrap")
    tab.set("snr_db", 2.5)
    page.select_option(".speed select", label="250 slots/s")
    page.wait_for_url("**snr_db=2.5**")
    tab.visit(f"?{urlsplit(page.url).query}&tab=explore&experiment=endfire")
    page.reload()
    page.wait_for_selector(".on-explore h2:has-text('88°')")
    page.wait_for_selector(".status :text-is('Done')")
    tab.show("Live")
    tab.play_to(10)
    assert tab.in_view(".plot.rate") and tab.trace("rate", "Algorithm 1")
    assert tab.js("clock.speed") == 250
    keys = ("antennas", "seed", "edge", "snr_db")
    assert [tab.value(key) for key in keys] == ["8", "5", "wrap", "2.5"]
    tab.open("?lesson=race").page.click(".stages :text-is('3 Explain')")
    page.wait_for_url("**stage=explain**")
    page.reload()
    tab.started().page.wait_for_selector(".prose .verdict")


@pytest.mark.extended
def test_a_silent_drop_is_told_and_the_page_comes_back_by_itself(new_tab):
    port = free_port()
    flags = "--processes", 1, "--allow-websocket-origin", f"localhost:{port}"
    with Server(*flags) as server, Relay(port, server.port) as network:
        server.port, server.url = port, f"http://localhost:{port}/app"
        tab = new_tab(server)
        tab.page.clock.install()
        page = tab.open("?lesson=race&stage=try&omega=0.03").page
        with tab.changing():
            tab.press("pin")
        for line_survives in (True, False):
            tab.play_on(10)
            tab.pause()
            pongs = tab.js(f"{ADDRESS_BAR}.pong")
            page.clock.run_for(4000)
            tab.wait(f"{ADDRESS_BAR}.pong > {pongs}")  # or it could arrive after the drop
            assert page.is_hidden("#offline")
            network.drop()
            page.clock.run_for(9500)
            assert page.is_visible("#offline :text('Reconnecting')")
            network.mend(old_connections=line_survives)
            page.wait_for_selector("#offline", state="hidden")
            if not line_survives:
                page.wait_for_selector("#back-online :text('and the pinned run')")
                tab.pause()
            tab.started().press("play")
            tab.play_on(10)
            assert page.is_visible(".tries") and tab.value("omega") == "0.03"
            assert page.is_visible(".pin .bk-active") == line_survives
        page.close()
