"""Over a hundred quick, seeded, random changes while the page plays."""

import os
import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from beamcore import Scenario
from beamcore.scenario.links import from_query
from beamcore.scenario.settings import FILE_MOTIONS, SETTINGS, as_text
from beamcore.trackers import TRACKERS
from beamcore_app.ui.wording import describe_changes
from tests.browser.harness import ROOT, ROUND_TRIP

MOVES = 120
#: Each takes a minute, so more are for a run by hand.
SEEDS = [int(seed) for seed in os.environ.get("BEAMCORE_SHAKE_SEEDS", "1").split(",")]
FILES = {
    "walker.csv": "a track",
    "drone.csv": "a track",
    "hall.json": "a ray",
    "generate.py": "a track",
}
BUTTONS = [".play", ".step", ".restart", ".sweep", ".pin", ".theme", ".presenter", ".switch"]
BUTTONS += [".run", ".cancel", ".leave", ".tabs", ".lesson-card", ".tries", ".names", ".scores"]
BUTTONS += [".chips", ".stages"]
# These have the server set controls. If a typed value crosses that on the way, Bokeh leaves each
# end with the other's, so the next move waits for the server, as a hand would.
SETTING_CONTROLS = (".leave", ".lesson-card", ".tries", ".chips")

# Canvas text is out of the DOM's sight.
WATCH_CANVASES = """
const write = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
  if (/NaN|undefined|Infinity/.test(text)) throw new Error(`fillText(${text})`);
  return write.call(this, text, ...rest);
};
"""
ENTER = """([key, value]) => {
  const [control] = beamcore.parts.all(`.set-${key}`);
  const [field] = control ? beamcore.parts.all("input, select", control) : [];
  if (!field || field.disabled) return;
  if (field.type === "checkbox") return field.click();
  field.value = value;
  field.dispatchEvent(new Event("input", { bubbles: true, composed: true }));
  field.dispatchEvent(new Event("change", { bubbles: true }));
}"""
PRESS = """([selector, share]) => {
  const { parts } = beamcore;
  const all = [...parts.all(selector)]
    .flatMap((part) => [...parts.all("button, input", part)]);
  all[Math.floor(share * all.length)]?.click();
}"""
FIELDS = """Object.fromEntries([...parts.all(".control:not(.set-trackers)")].flatMap((control) =>
  [...parts.all("input, select", control)].map((field) => [control.className.split("set-")[1],
    field.type === "checkbox" ? String(field.checked)
      : field.selectedOptions?.[0].text ?? field.value])))"""


ADDRESS_IS_CURRENT = "({ address }) => location.search === `?${address?.query}`"


def extreme(rng, setting):
    if setting.kind == "switch":
        return rng.random() < 0.5
    if setting.kind == "choice":
        return rng.choice([choice for choice in setting.choices if choice not in FILE_MOTIONS])
    ends = [f"{bound:.10g}" for bound in setting.bounds]
    return rng.choice([*ends, *ends, as_text(setting.default), as_text(setting.default), "x"])


def move(rng, tab):
    page, luck = tab.page, rng.random()
    if luck < 0.45:
        keys = [key for key, s in SETTINGS.items() if s.kind not in ("file", "names")]
        key = rng.choice([*keys, *["snr_db", "antennas", "omega", "step_scale", "motion"] * 3])
        page.evaluate(ENTER, [key, extreme(rng, SETTINGS[key])])
    elif luck < 0.8:
        page.evaluate(PRESS, [button := rng.choice(BUTTONS), rng.random()])
        if button in SETTING_CONTROLS:
            page.evaluate(ROUND_TRIP)
    elif luck < 0.85:
        tab.js(f"parts.get('scrub').value = {rng.random()}")
    elif luck < 0.9:
        tab.js(f"parts.get('speed').value = '{rng.choice([1, 60, 1000])}'")
    elif luck < 0.94:
        page.mouse.click(rng.uniform(900, 1300), rng.uniform(200, 400))
    elif luck < 0.97:
        page.keyboard.press(rng.choice(["1", "2", "Escape"]))
    else:
        name = rng.choice(list(FILES))
        page.locator(f".item button:has-text('Load {FILES[name]}')").dispatch_event("click")
        page.set_input_files(".picker input", ROOT / "assets" / "tracks" / name)
    page.wait_for_timeout(rng.choice([0, 0, 10, 40]))


@pytest.mark.extended
@pytest.mark.every_frame
@pytest.mark.parametrize("seed", SEEDS)
def test_shaking_breaks_nothing(new_tab, seed):
    tab = new_tab()
    tab.page.add_init_script(WATCH_CANVASES)
    trackers = ",".join([*Scenario().trackers, "kalman"])  # which has a parameter to show
    page, rng = tab.open(f"?trackers={trackers}").page, random.Random(seed)
    page.click(".opener button:text-is('More settings')")
    for group in dict.fromkeys(setting.group for setting in SETTINGS.values()):
        page.click(f".opener button:text-is('{group}')")
    page.wait_for_selector(".set-seed")
    page.click(".menu button")
    page.wait_for_selector(".items")
    page.on("filechooser", lambda chooser: None)  # or a real one would open
    for count in range(MOVES):
        move(rng, tab)
        if count % 10 == 0:
            assert not re.search(r"NaN|\bnan\b|undefined|fault in Beamcore", tab.text(".beamcore"))
    page.evaluate(PRESS, [".cancel", 0])
    page.evaluate(PRESS, [".tabs", 0])
    page.wait_for_selector(".on-live")
    page.wait_for_selector(".busy", state="hidden")
    page.keyboard.press("Escape")
    with tab.changing():
        page.evaluate(PRESS, [".restart", 0])
    tab.wait("[...parts.model.document.all_models].some(" + ADDRESS_IS_CURRENT + ")")

    shown = tab.js(FIELDS)
    boxes = [box.is_checked() for box in page.locator(".names input").all()]
    running = {tracker.label for tracker, on in zip(TRACKERS.values(), boxes, strict=True) if on}
    controls, _ = from_query(shown, Scenario())
    scores = tab.js("clock.frame.after.batch.tables.scores.pieces[0].html")
    assert {TRACKERS[n].label for n in re.findall(r'tracker="([^"]+)" class=""', scores)} == running
    linked, _ = from_query(dict(parse_qsl(urlsplit(page.url).query)), Scenario())
    assert controls.changes(linked).keys() <= {"trackers"}, (shown, page.url)
    summary = tab.js("clock.frame.after.batch.summary")
    for key, value in controls.changes().items():
        assert describe_changes({key: value}) in summary
