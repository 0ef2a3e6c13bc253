"""A few hundred quick, seeded, random changes while the page plays."""

import math
import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from beamcore import Scenario
from beamcore.files.links import from_query
from beamcore.scenario import FILE_MOTIONS, SETTINGS, as_text
from beamcore.trackers import TRACKERS
from tests.browser.harness import ROOT

MOVES = 400
FILES = {"walker.csv": "track", "drone.csv": "track", "hall.json": "rays", "generate.py": "track"}
BUTTONS = ["#play", "#step", "#restart", "#sweep", "#pin", "#theme", "#presenter", "#show-error"]
BUTTONS += ["#run", "#cancel", "#leave-lesson", "[data-expand]", ".tabs button", "[data-lesson]"]
BUTTONS += ["[data-example]", "#tries button", "#scoreboard input", ".focus", "[data-tab=live]"]
BUTTONS += ["#zoom"]

# Canvas text is out of the DOM's sight, and a canvas passes over a NaN in silence.
WATCH_CANVASES = """
for (const name of ["fillText", "lineTo", "moveTo", "arc", "fillRect"]) {
  const draw = CanvasRenderingContext2D.prototype[name];
  CanvasRenderingContext2D.prototype[name] = function (...values) {
    const bad = (value) => /NaN|undefined|Infinity/.test(value);
    if (this.canvas.closest(".plot") && values.some(bad)) throw new Error(`${name}(${values})`);
    return draw.apply(this, values);
  };
}
"""
ENTER = """([selector, value, event]) => {
  const field = document.querySelector(selector);
  if (field.disabled) return;
  field[field.type === "checkbox" ? "checked" : "value"] = value;
  field.dispatchEvent(new Event(event, { bubbles: true }));
}"""
PRESS = """([selector, share]) => {
  const all = document.querySelectorAll(selector);
  all[Math.floor(share * all.length)]?.click();
}"""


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
        page.evaluate(ENTER, [f"#set-{key}", extreme(rng, SETTINGS[key]), "change"])
    elif luck < 0.8:
        page.evaluate(PRESS, [rng.choice(BUTTONS), rng.random()])
    elif luck < 0.85:
        page.evaluate(ENTER, ["#scrub", rng.randrange(300), "input"])
    elif luck < 0.9:
        page.evaluate(ENTER, ["#speed", rng.choice(["1", "60", "1000"]), "change"])
    elif luck < 0.97:
        page.mouse.click(rng.uniform(520, 1300), rng.uniform(200, 400))
    else:
        name = rng.choice(list(FILES))
        with page.expect_file_chooser() as chooser:
            page.evaluate(PRESS, [f"[data-upload={FILES[name]}]", 0])
        chooser.value.set_files(ROOT / "assets" / "tracks" / name)
    page.wait_for_timeout(rng.choice([0, 0, 10, 40]))


@pytest.mark.parametrize("seed", [1, 2])
def test_shaking_breaks_nothing(tab, seed):
    tab.page.add_init_script(WATCH_CANVASES)
    page, rng = tab.open().page, random.Random(seed)
    for count in range(MOVES):
        move(rng, tab)
        if count % 10 == 0:
            assert not re.search("NaN|undefined|fault in Beamcore", page.inner_text("body"))
    page.evaluate(PRESS, ["#cancel", 0])
    tab.wait("line.idle && !document.querySelector('.busy')")
    page.evaluate(PRESS, [".tabs [data-tab=live]", 0])
    page.evaluate(PRESS, ["#restart", 0])
    tab.settle()

    shown = tab.js(
        "Object.fromEntries([...document.querySelectorAll('.control [id^=set-]')].map((field) =>"
        " [field.id.slice(4), field.type === 'checkbox' ? String(field.checked) : field.value]))"
    )
    racing = [name for name in TRACKERS if page.is_checked(f"#scoreboard [value={name}]")]
    controls, _ = from_query(shown, Scenario())
    batch = tab.js(
        "(({ antennas, period, capacity, trackers }) =>"
        " ({ antennas, period, capacity, names: Object.keys(trackers) }))(player.frame.pose.batch)"
    )
    assert sorted(batch.pop("names")) == sorted(racing)
    capacity = math.log2(1 + controls.antennas * 10 ** (controls.snr_db / 10))
    expected = {"antennas": controls.antennas, "period": 1 / controls.spacing, "capacity": capacity}
    assert batch == pytest.approx(expected)
    page.wait_for_timeout(500)
    link = dict(parse_qsl(urlsplit(page.url).query))
    assert all(shown[key] == link[key] for key in link.keys() & shown.keys())
