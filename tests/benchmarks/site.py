"""An exported site beside `beamcore serve`, in headless Chromium. The two hosts take turns."""

import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from threading import Event, Thread

import numpy as np
import psutil

from tests.benchmarks.page import (
    PANEL_LABELS,
    crowd_frames,
    first_move_s,
    null_frames,
    panel_frames,
    rates,
    report,
)
from tests.benchmarks.slider import delays_ms
from tests.browser.harness import Server, Tab, chromium
from tests.browser.static_host import StaticHost, export

WITH_BAYES = "?trackers=recursive,ieee80211ad,least-squares,compressed-sensing,bayes"
MINUTES, SLOWER = 10, 4
SLICE_S = 0.02


def compare(labels, hosts, measure, rounds):
    """`measure` gives a host's figure for each label. Ratios are taken within a round."""
    figures = np.array([[measure(host) for host in hosts] for _ in range(rounds)])
    for label, (site, server) in zip(labels, np.atleast_3d(figures).T, strict=True):
        ratios = site / server
        spread = f"{median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        report(label, f"site {median(site):.1f}, server {median(server):.1f}, ratio {spread}")


def playing(browser, host):
    tab = Tab(browser, host).open(WITH_BAYES)
    tab.play_to(400)
    figures = *rates(tab), median(delays_ms(tab))
    tab.context.close()
    assert not tab.problems
    return figures


def renderers():
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):  # it has just ended
            if "--type=renderer" in " ".join(process.cmdline()):
                found.append(process)
    return found


def slowed_first_move_s(browser, host):
    """Chromium's own throttle spares workers, so the page's process is stopped most of the time."""
    done = Event()

    def throttle():
        while not done.is_set():
            own = renderers()
            for act, slices in [("suspend", SLOWER - 1), ("resume", 1)] * 10:
                for process in own:
                    with suppress(psutil.Error):
                        getattr(process, act)()
                time.sleep(slices * SLICE_S)

    (thread := Thread(target=throttle)).start()
    try:
        return first_move_s(browser, host)
    finally:
        done.set()
        thread.join()


def tab_megabytes():
    """The tab's process, workers and all, with its share of what processes hold in common."""
    return max(process.memory_full_info().pss for process in renderers()) / 1e6


def memory(browser, site):
    tab = Tab(browser, site).open(WITH_BAYES)
    sizes = []
    for _ in range(MINUTES):
        samples = [tab.page.wait_for_timeout(6000) or tab_megabytes() for _ in range(10)]
        sizes.append(f"{median(samples):.0f}")
    report("the tab's MB in each minute of play", ", ".join(sizes))
    tab.context.close()


def explore(browser, site):
    tab = Tab(browser, site).open()
    start = time.perf_counter()
    tab.show("Explore")
    tab.page.wait_for_selector(".sheet canvas")
    rough = time.perf_counter() - start
    tab.page.wait_for_selector(".status :text-is('Done')")
    report("Explore's first job", f"rough {rough:.1f} s, done {time.perf_counter() - start:.1f} s")
    report("the tab then, with its helper", f"{tab_megabytes():.0f} MB")
    tab.context.close()
    assert not tab.problems


def main():
    with tempfile.TemporaryDirectory() as name:
        export(folder := Path(name))
        with StaticHost(folder) as site, Server() as server, chromium() as browser:
            hosts = site, server
            for host in hosts:
                first_move_s(browser, host)  # the server warms up
            first = sum((folder / name).stat().st_size for name in site.asked)
            whole = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
            report("MB before the first frame, and in all", f"{first / 1e6:.1f}, {whole / 1e6:.1f}")
            compare(["first moving frame, s"], hosts, partial(first_move_s, browser), 7)
            labels = "frames/s with Bayes", "slots/s", "from a control to the screen, ms"
            compare(labels, hosts, partial(playing, browser), 4)
            compare(["frames/s with a crowd"], hosts, partial(crowd_frames, browser), 4)
            compare(PANEL_LABELS, hosts, partial(panel_frames, browser), 3)
            for label, host in zip(("site", "server"), hosts, strict=True):
                report(f"four chains, on the {label}", null_frames(browser, host))
            slowed = partial(slowed_first_move_s, browser)
            compare([f"first moving frame, {SLOWER} times slower, s"], hosts, slowed, 3)
            explore(browser, site)
            memory(browser, site)
