import csv

import psutil

from beamcore.experiments.catalogue import EXPERIMENTS
from beamcore_app.server.backend import MAX_JOBS
from tests.browser.harness import Server, wait_until


def explore(tab, query=""):
    tab.open(f"?trackers=recursive&{query}").show("Explore")
    return finished(tab)


def finished(tab):
    tab.page.wait_for_selector(".status :text-is('Done')")
    tab.page.wait_for_selector(".sheet:not(.drawing)")
    tab.page.wait_for_selector(".sheet.drawing", state="detached")
    return tab.page


def run_with(tab, trials):
    tab.page.fill(".entry.trials input", str(trials))
    tab.press("run")


def start_long_job(tab, server):
    """Start half a minute's work, and give the workers that are busy with it."""
    run_with(tab, 4000)
    tab.wait("((bar) => bar.value > 0.01 && bar.value < 1)(...parts.all('progress'))")
    wait_until(lambda: len(busy_workers(server)) > 1 or psutil.cpu_count() == 1)
    return busy_workers(server)


def busy_workers(server):
    """Those of the newest pool but the one that draws, which is told by its libraries."""
    return [
        process
        for process in server.descendants()
        if "beamcore_app.server.workers" in process.cmdline()
        and not any("contourpy" in mapping.path for mapping in process.memory_maps())
    ]


def test_the_default_map_downloads_and_a_cell_opens_live(tab):
    page = explore(tab, "antennas=8")
    with tab.download(lambda: tab.press("results")).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 21 * 13 and {row["antennas"] for row in rows} == {"8"}
    assert all(float(row["ci_low"]) <= float(row["value"]) <= float(row["ci_high"]) for row in rows)
    page.locator(".sheet > div").click()
    page.wait_for_selector(".on-live")
    opened = tuple(tab.value(key) for key in ("antennas", "omega", "snr_db"))
    assert opened in {(row["antennas"], row["omega"], row["snr_db"]) for row in rows}
    assert 0.015 < float(opened[1]) < 0.035
    tab.play_to(5)
    page.wait_for_selector(".chip:has-text('ω')")
    assert {"M 8", f"ω {opened[1]} rad/slot"} <= {*page.locator(".chip").all_inner_texts()}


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


def test_every_experiment_draws(tab):
    page = explore(tab, "slots=60&trials=3")
    for experiment in EXPERIMENTS.values():
        page.click(f".experiment button:text-is('{experiment.title}')")
        page.wait_for_selector(f".heading h2:text-is('{experiment.title}')")
        finished(tab)
        assert page.locator(".sheet canvas").count() > 0
        assert "nan" not in tab.text(".findings").lower()
    assert tab.js("Bokeh.documents.length") == 1 + page.locator(".sheet > div").count()


def test_too_large_a_job_is_refused_with_its_command(tab):
    page = explore(tab)
    run_with(tab, 100000)
    page.wait_for_selector(".refusal code:has-text('--trials=100000')")


def test_a_job_ends_when_it_is_cancelled_or_its_worker_dies_or_its_viewer_leaves(new_tab):
    with Server("--processes", 1) as server:
        tab = new_tab(server)
        page = explore(tab)

        workers = start_long_job(tab, server)
        tab.press("cancel")
        page.wait_for_selector(".status :text-is('Cancelled')")
        wait_until(lambda: not any(worker.is_running() for worker in workers))

        start_long_job(tab, server)[0].kill()
        page.wait_for_selector(".refusal :text('A worker process died')")
        run_with(tab, 2)
        finished(tab)

        workers = start_long_job(tab, server)
        page.close()
        wait_until(lambda: not any(worker.is_running() for worker in workers))


def test_jobs_take_turns_and_cancelling_one_that_waits_harms_no_other(new_tab):
    with Server("--processes", 1) as server:
        tabs = [new_tab(server) for _ in range(MAX_JOBS + 1)]
        for tab in tabs:
            explore(tab, "slots=20&trials=2").fill(".entry.slots input", "1000")
        for tab in tabs[:-1]:
            start_long_job(tab, server)
        workers = busy_workers(server)
        run_with(tabs[-1], 2)
        tabs[-1].page.wait_for_selector(".status :text('Waiting')")
        tabs[-1].press("cancel")
        tabs[-1].page.wait_for_selector(".status :text-is('Cancelled')")
        assert all(worker.is_running() for worker in workers)
        assert all("Running" in tab.text(".status") for tab in tabs[:-1])
        for tab in tabs:
            tab.page.close()
