"""Thirty viewers on one server, over loopback: one real browser and 29 light viewers."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

import psutil

from tests.benchmarks.light_viewer import SPEED, LightViewer
from tests.benchmarks.page import rates, report, share_of_a_core
from tests.browser.harness import Server, Tab, chromium

LIGHT_VIEWERS, JOINING_S, PLAYING_S = 29, 10, 30
#: A page is forgotten within this long of being closed.
FORGETTING_S = 25
SWEEP = {
    "name": "sweep",
    "axes": [["omega", "0:0.05:21"], ["snr_db", "-10:20:13"]],
    "metric": "capacity_share",
    "trackers": ["recursive"],
    "trials": "4000",
}


async def attend(server, delay, seconds, speed=SPEED):
    await asyncio.sleep(delay)
    viewer = LightViewer(server)
    await viewer.join()
    share = await viewer.play(seconds, speed)
    viewer.leave()
    return share


async def lecture(server, sweeping):
    """Each light viewer's share of its slot rate, from the moment it joins."""
    if sweeping:
        engineer = LightViewer(server)
        await engineer.join()
        await engineer.explore(**SWEEP)
        job = asyncio.create_task(engineer.listen())
    delays = [JOINING_S * k / LIGHT_VIEWERS for k in range(LIGHT_VIEWERS)]
    shares = await asyncio.gather(*(attend(server, d, JOINING_S + PLAYING_S - d) for d in delays))
    if sweeping:
        assert not job.done(), "the sweep must last as long as the lecture"
        job.cancel()
        engineer.leave()
    return shares


async def come_and_go(server, viewers):
    for _ in range(viewers // 5):
        await asyncio.gather(*(attend(server, 0, 0) for _ in range(5)))


def megabytes(server):
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def measure_load(server):
    with chromium() as browser, ThreadPoolExecutor(1) as others:
        tab = Tab(browser, server).open()
        tab.play_to(60)
        for label, sweeping in (("30 viewers", False), ("30 viewers and a sweep", True)):
            light = others.submit(asyncio.run, lecture(server, sweeping))
            _, while_joining = rates(tab, JOINING_S)
            cpu, (frames, slots) = share_of_a_core(server, lambda: rates(tab, PLAYING_S))
            shares = light.result()
            report(label, f"light viewers: worst {min(shares):.1%}, median {median(shares):.1%}")
            report("", f"browser: {slots / SPEED:.1%} at {frames:.0f} frames/s")
            report("", f"browser while the rest join: {while_joining / SPEED:.1%}")
            report("", f"server: {cpu:.0%} of a core")


def measure_memory(server):
    with ThreadPoolExecutor(1) as other:
        run = other.submit(asyncio.run, attend(server, 0, 62, speed=1000))
        time.sleep(10)
        early = megabytes(server)
        time.sleep(50)
        report("memory, slot 10,000 to 60,000", f"{early:.0f} to {megabytes(server):.0f} MB")
        run.result()
    sizes = []
    for _ in range(2):  # the first round fills the allocator's pools
        asyncio.run(come_and_go(server, 200))
        time.sleep(FORGETTING_S)
        sizes.append(megabytes(server))
    report("memory after 200 and 400 have come and gone", "{:.0f} and {:.0f} MB".format(*sizes))


def main():
    for measure in (measure_load, measure_memory):
        with Server() as server:
            time.sleep(5)  # the workers start
            measure(server)
            assert not server.errors, server.log
