"""One viewer in headless Chromium at the defaults: smoothness and the server's CPU.

`$BEAMCORE_YARDSTICK` may name another Panel app, whose frame rate is then taken in the same run.
"""

import os
import time
from statistics import median

import psutil

from beamcore import Scenario, load_scenario
from beamcore.scenario import to_query
from beamcore_app.ui.assets import HOME
from tests.browser.harness import Server, Tab, chromium

WINDOW_S = 10
PANEL_LABELS = [
    f"{rate}/s on 8 × 8, {trackers}"
    for trackers in ("usual", "Bayes")
    for rate in ("frames", "slots")
]

FIRST_MOVE = """
(function look() {
  const { clock, display } = window.beamcore ?? {};
  const moving = display?.plots.size && (clock.sweep?.progress > 0 || clock.cursor > 0);
  if (moving) window.firstMove = performance.now();
  else requestAnimationFrame(look);
})();
"""
RATES = """new Promise((done) => {
  let frames = 0;
  clock.watchers.push(() => frames++);
  const [slot, start] = [clock.cursor, performance.now()];
  setTimeout(() => {
    const seconds = (performance.now() - start) / 1000;
    done([frames / seconds, (clock.cursor - slot) / seconds]);
  }, SECONDS * 1000);
})"""
FRAMES = """new Promise((done) => {
  let frames = 0;
  (function count() { frames++; requestAnimationFrame(count); })();
  setTimeout(() => done(frames / SECONDS), SECONDS * 1000);
})"""
# To look for the stale figures instead could miss a quick job altogether.
NOTE_NEW_FIGURES = """void (() => {
  const { data } = [...parts.model.document.all_models].find(({ data }) => data?.documents);
  window.newFigures = false;
  data.properties.documents.change.connect(() => (window.newFigures = true));
})()"""


def report(label, figure):
    print(f"{label:43} {figure}", flush=True)


def rates(tab, seconds=WINDOW_S):
    """Frames drawn and slots played, each per second."""
    return tab.js(RATES.replace("SECONDS", str(seconds)))


def share_of_a_core(server, wait):
    """The server's use of a core while `wait` runs, and what `wait` gave."""
    processes = serving_processes(server)

    def used():
        return sum(sum(process.cpu_times()[:2]) for process in processes)

    before, start = used(), time.perf_counter()
    result = wait()
    return (used() - before) / (time.perf_counter() - start), result


def serving_processes(server):
    """The first process and its forks, without their workers."""
    first = psutil.Process(server.process.pid)
    return [first, *(child for child in first.children() if child.cmdline() == first.cmdline())]


def yardstick_frames(browser, size):
    with Server(panel=os.environ["BEAMCORE_YARDSTICK"]) as server:
        tab = Tab(browser, server, size)
        tab.page.goto(server.url)
        time.sleep(WINDOW_S)
        frames = tab.js(FRAMES.replace("SECONDS", str(WINDOW_S)))
        tab.context.close()
    return frames


def first_move_s(browser, server):
    tab = Tab(browser, server)
    tab.page.add_init_script(FIRST_MOVE)
    tab.open().wait("window.firstMove")
    seconds = tab.js("window.firstMove") / 1000
    tab.context.close()
    return seconds


def first_figure_s(tab, experiment):
    tab.js(NOTE_NEW_FIGURES)
    start = time.perf_counter()
    tab.page.click(f".experiment button:text-is('{experiment}')")
    tab.wait("window.newFigures")
    rough = time.perf_counter() - start
    tab.page.wait_for_selector(".status :text-is('Done')")
    return rough, time.perf_counter() - start


def crowd_frames(browser, host, size=(1366, 768)):
    """Frames/s in the lesson, at a speed that loses half of the 1,000 mobiles."""
    tab = Tab(browser, host, size).open("?lesson=crowd&speed_kmh=200")
    tab.play_to(25)
    frames, _ = rates(tab)
    tab.context.close()
    assert not tab.problems
    return frames


def panel_frames(browser, host, size=(1366, 768)):
    """Frames/s and slots/s on 8 × 8: with the default trackers, and then with Bayes's particles."""
    figures = []
    for trackers in ("", "&trackers=bayes,ieee80211ad,beam-pair,periodic-sweep"):
        tab = Tab(browser, host, size).open(f"?antennas=8&rows=8&motion=orbit{trackers}")
        tab.play_to(400)
        figures += rates(tab)
        tab.context.close()
        assert not tab.problems
    return figures


def mast_frames(browser, host, size=(1366, 768)):
    """Frames/s and slots/s of the worked example, and of the default page on real hardware."""
    mast = load_scenario(HOME / "examples" / "mast.toml")
    real = Scenario(taper="taylor", phase_bits=5, element_phase_error_deg=8, motion="swing")
    return frames_of([mast, real], browser, host, size)


def null_frames(browser, host, size=(1366, 768)):
    """The same for monopulse and Bayes beside an interferer, on a linear and a planar array."""
    linear = Scenario(rf_chains=4, interferer_db=30, trackers="monopulse,bayes")
    planar = linear.replace(antennas=8, rows=8, motion="orbit")
    return frames_of([linear, planar], browser, host, size)


def frames_of(scenarios, browser, host, size):
    figures = []
    for scenario in scenarios:
        tab = Tab(browser, host, size).open(f"?{to_query(scenario)}")
        tab.play_to(400)
        figures.append("{:.0f} frames/s, {:.1f} slots/s".format(*rates(tab)))
        tab.context.close()
        assert not tab.problems
    return "; ".join(figures)


def main():
    with Server() as server, chromium() as browser:
        time.sleep(WINDOW_S / 2)  # the workers start
        first_trial = [first_move_s(browser, server) for _ in range(6)][1:]
        report("first moving frame, empty browser cache", f"{median(first_trial):.2f} s")
        for size in ((1920, 1080), (1366, 768)):
            frames = crowd_frames(browser, server, size)
            report(f"a crowd at {size[0]}×{size[1]}", f"{frames:.0f} frames/s")
            for label, figure in zip(
                PANEL_LABELS, panel_frames(browser, server, size), strict=True
            ):
                report(f"{label} at {size[0]}×{size[1]}", f"{figure:.0f}")
            label = f"the mast; real hardware at {size[0]}×{size[1]}"
            report(label, mast_frames(browser, server, size))
            report(f"four chains at {size[0]}×{size[1]}", null_frames(browser, server, size))
            other = "BEAMCORE_YARDSTICK" in os.environ and yardstick_frames(browser, size)
            tab = Tab(browser, server, size).open()
            tab.play_to(400)
            cpu, (frames, slots) = share_of_a_core(server, lambda: rates(tab))  # noqa: B023
            report(
                f"playing at {size[0]}×{size[1]}",
                f"{frames:.0f} frames/s, {slots:.1f} slots/s, server {cpu:.1%} of a core",
            )
            if other:
                report("  the other app", f"{other:.0f} frames/s, ratio {frames / other:.2f}")
            if size[0] > 1366:
                tab.context.close()
        tab.page.select_option(".speed select", label="1,000 slots/s")
        tab.play_on(2000)
        report("at 1,000 slots/s", "{:.0f} frames/s, {:.0f} slots/s".format(*rates(tab)))
        tab.page.select_option(".speed select", label="60 slots/s")
        for state, buttons in (
            ("paused", [".play button"]),
            ("out of sight", [".play button", ".tabs :text-is('Lessons')"]),
        ):
            for button in buttons:
                tab.page.click(button)
            tab.wait("client.idle && !(clock.playing && clock.inSight)")
            time.sleep(1)  # the shelf of lessons is built
            cpu, _ = share_of_a_core(server, lambda: time.sleep(WINDOW_S / 2))
            report(state, f"server {cpu:.1%} of a core")
        tab.show("Explore")
        tab.page.wait_for_selector(".status :text-is('Done')")
        for title in tab.page.locator(".experiment button").all_inner_texts()[::-1]:
            times = "rough {:.1f} s, done {:.1f} s".format(*first_figure_s(tab, title))
            report(f"Explore: {title}", times)
        assert not tab.problems and not server.errors
