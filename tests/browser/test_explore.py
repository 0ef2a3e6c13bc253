import csv

import numpy as np
import pytest
from PIL import Image

from beamcore.experiments.catalogue import EXPERIMENTS
from tests.helpers import NO_NUMBER


@pytest.fixture
def tab(new_tab):
    """Explore starts its first job only once in a page's life."""
    return new_tab()


def explore(tab, query=""):
    tab.open(f"?trackers=recursive&{query}").show("Explore")
    return finished(tab)


def finished(tab):
    tab.page.wait_for_selector(".status :text-is('Done')")
    tab.page.wait_for_selector(".sheet:not(.drawing)")
    tab.page.wait_for_selector(".sheet.drawing", state="detached")
    return tab.page


def test_the_default_map_downloads_and_a_cell_opens_live(tab):
    page = explore(tab, "antennas=8&slots=30&trials=2")
    with tab.download(lambda: tab.press("results")).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 21 * 13 and {row["antennas"] for row in rows} == {"8"}
    assert all(float(row["ci_low"]) <= float(row["value"]) <= float(row["ci_high"]) for row in rows)
    page.locator(".sheet > div").click(position={"x": 200, "y": 20})  # on the title
    page.fill(".entry.trials input", "3")
    page.keyboard.press("Enter")
    tab.wait("Bokeh.documents.at(-1).roots()[0].above[0].text.startsWith('3 trials')")
    finished(tab).locator(".sheet > div").click()
    page.wait_for_selector(".on-live")
    opened = tuple(tab.value(key) for key in ("antennas", "omega", "snr_db"))
    assert opened in {(row["antennas"], row["omega"], row["snr_db"]) for row in rows}
    assert 0.015 < float(opened[1]) < 0.035
    tab.play_to(5)
    page.wait_for_selector(".chip:has-text('ω')")
    assert {"M 8", f"ω {opened[1]} rad/slot"} <= {*page.locator(".chip").all_inner_texts()}
    page.go_back()
    page.wait_for_selector(".on-explore .status :text-is('Done')")
    assert page.input_value(".entry.trials input") == "3"


def test_the_sidebar_alone_chooses_the_trackers_and_each_figure_states_its_settings(tab):
    page = explore(tab, "slots=30&trials=2&fading_db=2")
    assert page.locator(".explore [type=checkbox]").count() == 0
    page.locator(".names input").nth(1).check()
    page.wait_for_selector(".status :text('Settings have changed')")
    tab.press("run")
    page.wait_for_selector(".sheet:not(.drawing) > div:nth-child(2)")
    page.click(".experiment button:text-is('Link budget')")
    page.wait_for_selector(".findings :text('on 8 of 16 antennas')")
    finished(tab)
    captions = tab.js("Bokeh.documents.slice(1).map((each) => each.roots()[0].above[0].text)")
    assert captions
    for words in ("Tracking antennas 8", "Fading 2 dB", "SNR 10 dB", "Seed 0"):
        assert all(words in caption for caption in captions)


@pytest.mark.extended
def test_every_experiment_draws(tab):
    page = explore(tab, "slots=60&trials=3")
    for experiment in EXPERIMENTS.values():
        page.click(f".experiment button:text-is('{experiment.title}')")
        page.wait_for_selector(f".heading h2:text-is('{experiment.title}')")
        finished(tab)
        assert page.locator(".sheet canvas").count() > 0
        assert not NO_NUMBER.search(tab.text(".findings")), experiment.title
    assert tab.js("Bokeh.documents.length") == 1 + page.locator(".sheet > div").count()


@pytest.mark.on_both_hosts
def test_a_figure_downloads_by_touch_and_by_keys_and_can_be_enlarged(new_tab, host):
    tab = new_tab(has_touch=True, color_scheme="dark")
    tab.open("?tab=explore&experiment=loss-cdf&trackers=kalman&slots=30&trials=2")
    page = finished(tab)
    download, enlarge = (
        page.get_by_role("button", name=n, exact=True).first for n in ("Download", "Enlarge")
    )
    tab.wait("Bokeh.documents.at(-1).roots()[0].background_fill_color === '#171c24'")
    finished(tab)
    download.tap()
    offered = [label[:3] for label in page.locator(".formats button").all_inner_texts()]
    assert offered == (["SVG", "PDF", "PNG"] if host == "server" else ["SVG", "PNG"])
    with page.expect_download() as saved:
        page.get_by_role("button", name="PNG").tap()
    assert saved.value.suggested_filename == "cdf-of-the-loss.png"
    image = Image.open(saved.value.path()).convert("RGB")
    green = np.abs(np.asarray(image) - np.array([0x5C, 0x8A, 0])).sum(axis=2) < 30
    assert image.size == (1920, 1080) and np.ptp(green.nonzero()[0]) > 500  # Kalman's curve
    download.press("Enter")
    page.wait_for_selector(".formats :focus")
    svg = tab.download(lambda: page.keyboard.press("Enter")).read_text("utf-8")
    assert "Kalman" in svg and "(ours)" not in svg and "beamcore experiment loss-cdf" in svg

    size = "parseFloat(Bokeh.documents[1].roots()[0].title.text_font_size)"
    usual = tab.js(size)
    enlarge.click()
    tab.wait(f"{size} > {usual}")
    assert page.locator("[data-enlarged]").bounding_box()["width"] == page.viewport_size["width"]
    page.keyboard.press("Escape")
    tab.wait(f"{size} === {usual}")
    tab.press("presenter")
    tab.wait(f"{size} > {usual}")
