"""A class on one server, over loopback: one real browser, and light viewers for the others."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median
from threading import Event

import numpy as np

from tests.benchmarks.light_viewer import SPEED, LightViewer
from tests.benchmarks.page import rates, report, serving_processes, share_of_a_core
from tests.browser.harness import Server, Tab, chromium

PLAYING_S = 20
#: A page is forgotten within this long of being closed.
FORGETTING_S = 25


def route(points, row):
    angles = np.linspace(0, 60, points)
    places = zip(52 + 1e-3 * np.sin(angles), 13 + 1e-3 * np.cos(angles), strict=True)
    return "".join(row(n, lat, lon) for n, (lat, lon) in enumerate(places))


def big_gpx():
    def row(n, lat, lon):
        when = np.datetime64("2024-01-01T00:00:00") + n
        return (
            f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}"><ele>31.5</ele><time>{when}Z</time></trkpt>\n'
        )

    return f"<gpx><trk><trkseg>{route(210_000, row)}</trkseg></trk></gpx>".encode()


def big_table(points):
    rows = route(points, lambda n, lat, lon: f"{n / 100:.2f},{lat:.12f},{lon:.12f},31.5000\n")
    return f"time_s,lat,lon,alt\n{rows}".encode()


async def joined(server, count, query=""):
    viewers = [LightViewer(server) for _ in range(count)]
    await asyncio.gather(*(viewer.join(query) for viewer in viewers))
    return viewers


async def costly_link(server):
    query = "?lesson=bound&antennas=256&trackers=recursive,compressed-sensing"
    [viewer] = await joined(server, 1, query)
    await viewer.play(10, 120)
    return [viewer]


async def large_upload(server, content):
    [viewer] = await joined(server, 1)
    await viewer.load_track("route.gpx", content)
    await viewer.play(5)
    return [viewer]


async def five_files(server, content):
    viewers = await joined(server, 5)
    await asyncio.gather(
        *(v.load_track("a.csv", content + b"\n" * n) for n, v in enumerate(viewers))
    )
    await asyncio.gather(*(viewer.play(5) for viewer in viewers))
    return viewers


async def job_on_a_file(server, content):
    [viewer] = await joined(server, 1)
    await viewer.load_track("route.csv", content)
    await viewer.explore(trials="2")
    await viewer.until(lambda: viewer.says("Running"))
    await asyncio.sleep(12)
    await viewer.explore(trials="1000000")
    await viewer.until(lambda: viewer.says("in a terminal"))
    return [viewer]


async def long_sweep(server):
    [viewer] = await joined(server, 1, "?trackers=recursive")
    await viewer.explore(trials="4000")
    await viewer.until(lambda: viewer.says("Running"))
    await asyncio.sleep(12)
    assert viewer.says("Running")
    return [viewer]


async def lecture(server, size, heavy_use=None, playing=None):
    """The seconds until all were playing, and then each one's share during `heavy_use`."""
    start, settled, over, waits = time.monotonic(), asyncio.Event(), asyncio.Event(), []

    async def attend():
        [viewer] = await joined(server, 1)
        waits.append(time.monotonic() - start)
        if len(waits) == size:
            settled.set()
        await viewer.play(until=settled)
        share = await viewer.play(until=over)
        viewer.leave()
        return share

    shares = asyncio.gather(*(attend() for _ in range(size)))
    await asyncio.wait([shares, asyncio.create_task(settled.wait())], return_when="FIRST_COMPLETED")
    if playing:
        playing.set()
    heavy_viewers = await heavy_use(server) if heavy_use else await asyncio.sleep(PLAYING_S, [])
    over.set()
    for viewer in heavy_viewers:
        viewer.leave()
    return max(waits), await shares


def megabytes(server):
    """Memory that forks share is counted once."""
    sizes = (process.memory_full_info() for process in serving_processes(server))
    return sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6


def measure_class(browser, size):
    with Server() as server, ThreadPoolExecutor(1) as others:
        others.submit(asyncio.run, come_and_go(server, 10)).result()  # each process warms up
        tab, playing = Tab(browser, server).open(), Event()
        light = others.submit(asyncio.run, lecture(server, size - 1, playing=playing))
        while not (playing.wait(1) or light.done()):
            pass
        cpu, (frames, slots) = share_of_a_core(server, lambda: rates(tab, PLAYING_S - 2))
        wait, shares = light.result()
        tab.context.close()
        report(f"{size} viewers who come at once", f"all playing after {wait:.1f} s")
        report("", f"light viewers: worst {min(shares):.1%}, median {median(shares):.1%}")
        report("", f"browser: {slots / SPEED:.1%} at {frames:.0f} frames/s")
        report("", f"server: {cpu:.0%} of a core, {cpu / size:.1%} a viewer")
        assert not server.errors, server.log


def measure_heavy_uses():
    heavy_uses = {
        "a costly link": costly_link,
        "a 20 MB GPX file": partial(large_upload, content=big_gpx()),
        "five files of 2 MB": partial(five_files, content=big_table(45_000)),
        "jobs on a 22 MB table": partial(job_on_a_file, content=big_table(470_000)),
        "a long sweep": long_sweep,
    }
    for name, heavy_use in heavy_uses.items():
        with Server() as server, ThreadPoolExecutor(1) as others:
            light, peak = others.submit(asyncio.run, lecture(server, 29, heavy_use)), 0
            while not light.done():
                peak = max(peak, megabytes(server))
                time.sleep(0.5)
            worst = min(light.result()[1])
            report(f"29 bystanders and {name}", f"worst {worst:.1%}, server {peak:.0f} MB at most")
            assert not server.errors, server.log


async def come_and_go(server, viewers):
    for _ in range(viewers // 5):
        for viewer in await joined(server, 5):
            viewer.leave()


def measure_memory():
    with Server() as server:
        sizes = []
        for _ in range(4):  # the first round fills the allocator's pools
            asyncio.run(come_and_go(server, 100))
            time.sleep(FORGETTING_S)
            sizes.append(f"{megabytes(server):.0f}")
        report("memory after 100, 200, 300 and 400 visits", f"{', '.join(sizes)} MB")
        assert not server.errors, server.log


def main():
    with chromium() as browser:
        for size in (30, 45, 60):
            measure_class(browser, size)
    measure_heavy_uses()
    measure_memory()
