"""Keys, fingers and double clicks, as real input events."""

import numpy as np
import pytest

from tests.browser.harness import ROUND_TRIP


def swipe(tab, start, by):
    """A finger goes down, moves by so many pixels, and comes up."""
    session = tab.context.new_cdp_session(tab.page)
    for share in np.linspace(0, 1, 9):
        point = {"x": start[0] + share * by[0], "y": start[1] + share * by[1]}
        kind = "touchMove" if share else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    tab.page.wait_for_timeout(150)  # or the page would fly on
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    session.detach()
    tab.settle()


def type_into(tab, key, text, then="Enter"):
    tab.field(key).select_text()
    tab.page.keyboard.type(text)
    tab.page.keyboard.press(then)


def test_a_typed_number_is_read_whole_or_refused(tab):
    page = tab.open().page
    tab.pause()
    type_into(tab, "step_scale", "0,5")
    type_into(tab, "snr_db", "−5", then="Tab")
    page.wait_for_url("**step_scale=0.5&snr_db=-5&**")
    type_into(tab, "antennas", "16.5")
    page.wait_for_selector(".notice :text('16.5')")
    tab.settle()
    assert [tab.value(key) for key in ("step_scale", "snr_db", "antennas")] == ["0.5", "-5", "16"]
    tab.field("step_scale").press("ArrowDown")
    page.wait_for_url("**step_scale=0.4&**")
    type_into(tab, "snr_db", "20", then="ArrowUp")
    page.wait_for_url("**snr_db=21&**")


def test_a_number_that_is_unset_leaves_its_field_empty(tab):
    tab.open("?reflection_db=-6").pause()
    tab.set("reflection_db", "")
    tab.page.evaluate(ROUND_TRIP)
    assert tab.value("reflection_db") == ""
    tab.set("reflection_db", -3)
    assert tab.value("reflection_db") == "-3"


def test_a_finger_drags_sideways_and_scrolls_upright(phone):
    phone.open("?lesson=adding&stage=try").pause()
    start, end = (np.array(phone.place_of("wave", x, 0.5)) for x in (0.5, -0.5))
    swipe(phone, start, end - start)
    phone.page.wait_for_url("**beam_deg=-45**")
    swipe(phone, start, (0, -120))
    assert phone.js("scrollY") > 50 and phone.value("beam_deg") == "-45"


def test_a_tap_reads_the_sky_and_a_finger_on_the_mobile_drags_it_upright(phone):
    phone.open("?antennas=8&rows=8&motion=static&trackers=recursive").skip(1)
    phone.page.touchscreen.tap(*phone.place_of("sky", 0.5, 0.5))
    phone.page.wait_for_selector(".tip :text('Azimuth')")
    phone.settle()
    assert phone.figures("sky")["Azimuth"] == "0°"
    start, end = (np.array(phone.place_of("sky", 0, v)) for v in (0, 0.5))
    swipe(phone, start, end - start)
    phone.page.wait_for_url("**elevation_deg=30**")
    assert phone.js("scrollY") == 0
    phone.page.tap(".sky [title^=Full]")
    assert phone.page.locator(".plot.sky").bounding_box()["height"] == 844


def test_a_double_click_goes_on_by_one_stage_and_enter_keeps_its_place(tab):
    page = tab.open("?lesson=step").page
    page.dblclick(".next button", delay=120)
    page.wait_for_selector(".next :text-is('Explain')")
    tab.settle()
    assert "stage=try" in page.url and page.title().startswith("Choosing the step")
    page.click(".stages :text-is('1 Predict')")
    choice = page.get_by_role("button", name="Little changes")
    choice.wait_for()
    choice.press("Enter")
    page.wait_for_selector(".tries button:focus")
    page.press(".play button", "Enter")
    page.wait_for_selector(".play button:text-is('Play'):focus")


def test_only_a_finger_in_the_same_place_makes_a_double_tap(phone):
    """The events are as iOS sends them, with no count of taps, and are all made in one instant."""
    script = """(button, presses) => {
      const common = { bubbles: true, composed: true, detail: 1 };
      const events = presses.flatMap(([pointerType, clientY]) => [
        new PointerEvent("pointerdown", { ...common, pointerType, clientY }),
        new MouseEvent("click", { ...common, clientY }),
      ]);
      const heard = [];
      button.addEventListener("click", ({ clientY }) => heard.push(clientY));
      for (const event of events) button.dispatchEvent(event);
      return heard;
    }"""
    presses = [["touch", 300], ["touch", 320], ["touch", 200], ["mouse", 201]]
    page = phone.open("?lesson=step").page
    assert page.locator(".choice").first.evaluate(script, presses) == [300, 200, 201]
    page.wait_for_selector(".at-try")


@pytest.mark.extended
def test_the_mobiles_slider_stays_under_the_pointer_until_it_is_let_go(tab):
    page = tab.open("?trackers=recursive").page
    tab.field("mobiles")
    handle = page.locator(".set-mobiles [role=slider]")
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    for across in (20, 40, 100):
        page.mouse.move(box["x"] + across, box["y"] + 5)
        page.wait_for_timeout(150)
    assert handle.bounding_box()["y"] == box["y"]
    page.mouse.up()
    page.wait_for_selector(".front .set-mobiles")
    assert int(tab.value("mobiles")) >= 100


def test_a_dialog_takes_the_focus_and_enter_answers_it(tab, tmp_path):
    (path := tmp_path / "pass.csv").write_text("angle_deg\n1\n2\n3\n")
    tab.open().upload("Load a track", path)
    tab.page.wait_for_selector(".dialog input:focus")
    tab.page.keyboard.type("0,5")
    tab.page.keyboard.press("Enter")
    tab.page.wait_for_url("**track_interval_s=0.5**")
    tab.page.press(".glossary button", "Enter")
    tab.page.wait_for_selector(".dialog button:focus")
    tab.page.keyboard.press("Escape")
    tab.page.wait_for_selector(".glossary button:focus")
