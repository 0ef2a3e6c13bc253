"""From a slider's move to the painted frame, beside a bare Panel slider. The two take turns."""

from pathlib import Path
from statistics import median

from tests.benchmarks.page import report
from tests.browser.harness import Server, Tab, chromium

ROUNDS = 5
SLIDERS = ("snr_db", "step_scale", "omega", "antennas")
ARROWS = ("ArrowRight", "ArrowLeft") * 3

# Both run from the key's event to the end of the animation frame in which Bokeh paints the change.
DELAY = """new Promise((done) => {
  const [handle] = parts.all("[role=slider]", ...parts.all(".set-KEY"));
  const [start, slot] = [performance.now(), clock.cursor];
  const unpainted = new Set(display.shown);
  let drawn = false;
  handle.dispatchEvent(new KeyboardEvent("keydown", { key: "ARROW" }));
  clock.watchers.push(() => {
    drawn ||= clock.buffer.between(slot, clock.cursor).some((frame) => frame.mark);
  });
  for (const [name, { view }] of display.plots) {
    view.repainted.connect(() => {
      const isLast = drawn && unpainted.delete(name) && !unpainted.size;
      if (isLast) setTimeout(() => done(performance.now() - start));
    });
  }
})"""
BARE_DELAY = """(handle, key) => new Promise((done) => {
  const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("plot"));
  const start = performance.now();
  handle.dispatchEvent(new KeyboardEvent("keydown", { key }));
  view.repainted.connect(() => setTimeout(() => done(performance.now() - start)));
})"""


def delays_ms(tab):
    """While the run plays. The moves come at different distances from the run's checkpoints."""
    delays = []
    for number, arrow in enumerate(ARROWS):
        for key in SLIDERS:
            tab.play_on(25 * (1 + number))
            delays.append(tab.js(DELAY.replace("KEY", key).replace("ARROW", arrow)))
    return delays


def bare_delays_ms(tab):
    delays = []
    for arrow in ARROWS * len(SLIDERS):
        tab.page.wait_for_timeout(400)
        delays.append(tab.page.locator("[role=slider]").evaluate(BARE_DELAY, arrow))
    return delays


def main():
    bare_app = str(Path(__file__).with_name("bare_slider.py"))
    with Server() as server, Server(panel=bare_app) as bare_server, chromium() as browser:
        tab, bare_tab = Tab(browser, server).open(), Tab(browser, bare_server)
        bare_tab.page.goto(bare_server.url)
        tab.play_to(400)
        own, bare = [], []
        for _ in range(ROUNDS):
            own.append(delays_ms(tab))
            tab.pause()
            bare.append(bare_delays_ms(bare_tab))
            tab.press("play")
        assert not tab.problems and not server.errors
    for label, rounds in (("Beamcore, while it plays", own), ("a bare slider", bare)):
        delays = [delay for moves in rounds for delay in moves]
        report(label, f"median {median(delays):.0f} ms, worst {max(delays):.0f}")
    ratios = [median(ours) / median(theirs) for ours, theirs in zip(own, bare, strict=True)]
    report("Beamcore ÷ bare", f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})")
