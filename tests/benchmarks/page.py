"""One viewer in headless Chromium at the defaults: smoothness, delay and the server's CPU."""

import time
from statistics import median

import psutil

from tests.browser.harness import Server, Tab, chromium

WINDOW_S = 10

FIRST_MOVE = """
(function look() {
  const player = window.beamcore?.player;
  if (player?.sweepProgress > 0 || player?.cursor > 0) window.firstMove = performance.now();
  else requestAnimationFrame(look);
})();
"""
RATES = """new Promise((done) => {
  let frames = 0;
  player.watch(() => frames++);
  const [slot, start] = [player.cursor, performance.now()];
  setTimeout(() => {
    const seconds = (performance.now() - start) / 1000;
    done([frames / seconds, (player.cursor - slot) / seconds]);
  }, SECONDS * 1000);
})"""
# From the input event to the end of the animation frame that draws the change's mark.
DELAY = """new Promise((done) => {
  const slider = document.querySelector("[data-key=KEY] [type=range]");
  const [start, slot] = [performance.now(), player.cursor];
  slider.value = Number(slider.value) + SHIFT;
  slider.dispatchEvent(new Event("input"));
  player.watch(() => {
    const drawn = player.tape.between(slot, player.cursor).some((frame) => frame.mark);
    if (drawn) done(new Promise((painted) => setTimeout(() => painted(performance.now() - start))));
  });
})"""


def report(label, figure):
    print(f"{label:44}{figure}", flush=True)


def rates(tab, seconds=WINDOW_S):
    """Frames drawn and slots played, each per second."""
    return tab.js(RATES.replace("SECONDS", str(seconds)))


def share_of_a_core(server, wait):
    """The server's use of a core while `wait` runs, and what `wait` gave."""
    process = psutil.Process(server.process.pid)
    before, start = sum(process.cpu_times()[:2]), time.perf_counter()
    result = wait()
    return (sum(process.cpu_times()[:2]) - before) / (time.perf_counter() - start), result


def first_move_s(browser, server):
    tab = Tab(browser, server)
    tab.page.add_init_script(FIRST_MOVE)
    tab.open().wait("window.firstMove")
    seconds = tab.js("window.firstMove") / 1000
    tab.context.close()
    return seconds


def delays_ms(tab):
    delays = []
    for shift in (1, -1) * 3:
        for key in ("snr_db", "step_scale", "omega", "antennas"):
            tab.play_on(25)
            delays.append(tab.js(DELAY.replace("KEY", key).replace("SHIFT", str(shift))))
    return delays


def first_figure_s(tab, experiment):
    start = time.perf_counter()
    tab.page.click(f"[data-experiment={experiment}]")
    tab.page.wait_for_selector(".figures:not(.stale)")
    rough = time.perf_counter() - start
    tab.page.wait_for_selector("#job-status:text-is('Done')")
    return rough, time.perf_counter() - start


def main():
    with Server() as server, chromium() as browser:
        time.sleep(WINDOW_S / 2)  # the workers start
        firsts = [first_move_s(browser, server) for _ in range(6)][1:]
        report("first moving frame, empty browser cache", f"{median(firsts):.2f} s")
        for size in ((1920, 1080), (1366, 768)):
            tab = Tab(browser, server, size).open()
            tab.play_to(400)
            cpu, (frames, slots) = share_of_a_core(server, lambda: rates(tab))  # noqa: B023
            report(
                f"playing at {size[0]}×{size[1]}",
                f"{frames:.0f} frames/s, {slots:.1f} slots/s, server {cpu:.1%} of a core",
            )
            if size[0] > 1366:
                tab.context.close()
        delays = delays_ms(tab)
        report("from a control to the screen", f"{median(delays):.0f} ms, worst {max(delays):.0f}")
        tab.page.select_option("#speed", "1000")
        tab.play_on(2000)
        report("at 1,000 slots/s", "{:.0f} frames/s, {:.0f} slots/s".format(*rates(tab)))
        tab.page.select_option("#speed", "60")
        for state, buttons in (
            ("paused", ["#play"]),
            ("out of sight", ["#play", "[data-tab=lessons]"]),
        ):
            for button in buttons:
                tab.page.click(button)
            tab.wait("line.idle")
            cpu, _ = share_of_a_core(server, lambda: time.sleep(WINDOW_S / 2))
            report(state, f"server {cpu:.1%} of a core")
        tab.page.click(".tabs [data-tab=explore]")
        tab.page.wait_for_selector(".figures:not(.stale)")
        for name in tab.page.eval_on_selector_all(
            "[data-experiment]", "all => all.map((button) => button.dataset.experiment)"
        ):
            report(
                f"Explore: {name}",
                "rough {:.1f} s, done {:.1f} s".format(*first_figure_s(tab, name)),
            )
