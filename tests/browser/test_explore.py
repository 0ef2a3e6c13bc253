import csv

import psutil

from tests.browser.harness import Server, wait_until


def explore(tab, query=""):
    tab.open(query).page.click(".tabs [data-tab=explore]")
    return finished(tab)


def finished(tab):
    tab.page.wait_for_selector("#job-status:text-is('Done')")
    tab.page.wait_for_selector(".figures:not(.stale):not(:has(.drawing))")
    return tab.page


def start_long_job(tab, server):
    """Start half a minute's work, and give the workers that are busy with it."""
    tab.page.fill("[name=trials]", "4000")
    tab.page.click("#run")
    tab.wait("document.querySelector('#progress').value > 0.01")
    wait_until(lambda: len(busy_workers(server)) > 1 or psutil.cpu_count() == 1)
    return busy_workers(server)


def busy_workers(server):
    """Those of the newest crew but the one that draws, which is told by its libraries."""
    return [
        process
        for process in server.descendants()
        if "LokyProcess" in " ".join(process.cmdline())
        and not any("contourpy" in mapping.path for mapping in process.memory_maps())
    ]


def test_the_default_map_downloads_and_a_cell_opens_live(tab):
    page = explore(tab, "?antennas=8")
    with tab.download(lambda: page.click("#save-results")).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 21 * 13 and {row["antennas"] for row in rows} == {"8"}
    assert all(float(row["ci_low"]) <= float(row["value"]) <= float(row["ci_high"]) for row in rows)
    page.locator(".sheet > div").click()
    page.wait_for_selector("body[data-tab=live]")
    opened = tuple(page.input_value(f"#set-{key}") for key in ("antennas", "omega", "snr_db"))
    assert opened in {(row["antennas"], row["omega"], row["snr_db"]) for row in rows}
    assert 0.015 < float(opened[1]) < 0.035
    tab.play_to(5)


def test_every_experiment_draws(tab):
    page = explore(tab, "?slots=60&trials=3")
    for button in page.locator("[data-experiment]").all()[1:]:
        button.click()
        finished(tab)
        assert page.locator(".sheet canvas").count() > 0
        assert "nan" not in page.inner_text("#findings").lower()
    assert tab.js("Bokeh.documents.length") == 1 + page.locator(".sheet > div").count()


def test_too_large_a_job_is_refused_with_its_command(tab):
    page = explore(tab)
    page.fill("[name=trials]", "100000")
    page.click("#run")
    page.wait_for_selector("#refusal code:has-text('--trials=100000')")


def test_a_job_ends_when_it_is_cancelled_or_its_worker_dies_or_its_viewer_leaves(new_tab):
    with Server() as server:
        tab = new_tab(server)
        page = explore(tab)

        workers = start_long_job(tab, server)
        page.click("#cancel")
        page.wait_for_selector("#job-status:text-is('Cancelled')")
        wait_until(lambda: not any(worker.is_running() for worker in workers))

        start_long_job(tab, server)[0].kill()
        page.wait_for_selector("#refusal:has-text('A worker process died')")
        page.fill("[name=trials]", "2")
        page.click("#run")
        finished(tab)

        workers = start_long_job(tab, server)
        page.close()
        wait_until(lambda: not any(worker.is_running() for worker in workers))
