"""The exported site, from a subfolder of a plain file server, with every other origin blocked."""

import csv
import gzip
import os
import re
import shutil
import time

import numpy as np
import pytest

from beamcore import Scenario, load_scenario, run
from beamcore.experiments import execute, sweep
from beamcore.io import csv_text
from beamcore.trackers import TRACKERS
from beamcore_app.site.bundles import unpack
from beamcore_app.site.downloads import PYODIDE, WHEELS
from tests.browser.harness import ROOT
from tests.browser.static_host import StaticHost
from tests.helpers import lobes_db, mat

PAPERS = ["recursive", "recursive-angle", "ieee80211ad", "least-squares", "compressed-sensing"]
WATCH_THE_BAR = """
window.shares = [];
new MutationObserver(() => {
  const bar = document.querySelector("#loading progress");
  if (bar && bar.value !== shares.at(-1)) shares.push(bar.value);
}).observe(document, { subtree: true, attributeFilter: ["value"] });
"""
AS_AN_IPAD = "Object.defineProperty(navigator, 'maxTouchPoints', { value: 5 })"
MANUAL = (ROOT / "docs" / "teaching.md").read_text("utf-8")
POLICY = " ".join(re.search(r"(?s)Content-Security-Policy: (.*?)```", MANUAL)[1].split())
KEEP_THE_WORKER = """
window.Worker = class extends Worker {
  constructor(...given) {
    super(...given);
    window.worker = this;
  }
};
"""


@pytest.fixture
def host():
    return "site"


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def pack_of(folder, name):
    return next(folder.glob(f"{name}-*.bin"))


def trouble(tab, words):
    """Wait for this message, and no other."""
    tab.page.wait_for_selector(f"#trouble p:visible:has-text('{words}')")
    assert tab.page.locator("#trouble p:visible").count() == 1


def test_the_folder_suits_any_host_and_says_nothing_of_its_maker(exported, installed):
    files = {path.relative_to(exported): path for path in exported.rglob("*") if path.is_file()}
    assert sum(path.stat().st_size for path in files.values()) < 30e6
    for name, path in files.items():
        assert all(re.fullmatch(r"[a-z0-9][\w.-]*", part) for part in name.parts), name
        assert (
            not {"vendor", "node_modules", "dist", "build", "lib"} & set(name.parts)
            and name.suffix != ".md"
        )
        if str(name) not in ("index.html", "licences.txt", "beamcore-site.json", "version.txt"):
            assert re.search(r"-[0-9a-f]{12}\b", name.parts[0]), name
        content = gzip.decompress(path.read_bytes()) if name.suffix == ".bin" else path.read_bytes()
        for folder in (installed.parent, exported.parent, ROOT / "assets"):
            assert str(folder).encode() not in content, name


def test_every_library_in_it_has_its_licence(exported):
    _, *parts = re.split(r"\n={80}\n", (exported / "licences.txt").read_text("utf-8"))
    texts = {title.split()[0].lower(): text for title, text in zip(*[iter(parts)] * 2, strict=True)}
    shipped = unpack(gzip.decompress(pack_of(exported, "start").read_bytes()))
    libraries = set(re.findall(r"/([^/]+)-[^/-]+\.dist-info/", " ".join(shipped)))
    assert {"panel", "bokeh", "holoviews", "numpy"} < libraries
    names = {name.lower().replace("_", "-") for name in libraries - {"beamcore"}}
    names |= {"libffi", "zstd", "bzip2", "expat", "mpdecimal", "flatpickr", "nouislider", "choices"}
    for name in names | {"python", "preact", *(pin.name for pin in (PYODIDE, *WHEELS))}:
        assert len(texts.get(name) or texts[name.replace("-", "_")]) > 500, name


def test_its_python_is_a_final_release_that_guards_against_the_crash_on_ios(exported):
    runtime = unpack(gzip.decompress(pack_of(exported, "runtime").read_bytes()))
    assert all(b"iPad|iPhone" in runtime[name] for name in ("pyodide.mjs", "pyodide.asm.mjs"))
    assert all(re.fullmatch(r"[\d.]+", pin.version) for pin in (PYODIDE, *WHEELS))


@pytest.fixture
def strict_site(exported):
    """Its host allows only what the manual says that a host must."""
    with StaticHost(exported, {"Content-Security-Policy": POLICY}) as site:
        yield site


def test_it_loads_behind_a_true_bar_and_gives_the_servers_numbers(new_tab, strict_site):
    site = strict_site
    tab = new_tab(site)
    tab.page.add_init_script(AS_AN_IPAD)
    tab.page.add_init_script(WATCH_THE_BAR)
    tab.page.goto(f"{site.url}?trackers={','.join(TRACKERS)}&rf_chains=4&snr_db=3&seed=7")
    tab.page.wait_for_function("document.querySelector('picture img').naturalWidth")
    tab.started()
    assert tab.page.workers[0].evaluate("navigator.maxTouchPoints") == 5
    shares = tab.js("shares")
    assert shares == sorted(shares) and len(shares) > 10 and shares[-1] == pytest.approx(0.9)
    assert sum((site.folder / name).stat().st_size for name in set(site.asked)) < 20e6

    tab.skip(300)
    rows = rows_of(tab.download(lambda: tab.menu("Share", "traces")))
    trace = run(Scenario(trackers=PAPERS, snr_db=3, seed=7, slots=tab.js("clock.cursor"))).trace
    for name in PAPERS:
        for field in ("estimate_deg", "rate", "mse_h"):
            here = [float(row[field] or "nan") for row in rows if row["tracker"] == name]
            there = getattr(trace, field)[name]
            # Six digits of the quantity's scale, which is all that single precision gives.
            same = np.isclose(here, there, 0, 1e-6 * np.abs(there).max(), equal_nan=True)
            # Rounding may settle a near tie between two directions of this one's grid either way.
            assert (~same).sum() <= (name == "compressed-sensing"), (name, field)
    assert not [name for name in site.asked if name.startswith(("explore", "spare"))]


@pytest.mark.extended
def test_files_load_and_ask_but_matlabs_say_what_they_need(tab, tmp_path):
    site = tab.server
    page = tab.open("?trackers=recursive&omega=0.03").page
    saved = tab.download(lambda: tab.menu("File", "Save this scenario"))
    assert load_scenario(saved) == Scenario(trackers="recursive", omega=0.03)

    (with_track := tmp_path / "flight.toml").write_text('track = "cyclist.gpx"\nsnr_db = 4')
    tab.upload("Open a scenario", with_track)
    page.wait_for_selector(".notice :text('Now load that file')")
    page.wait_for_url("**snr_db=4**")
    with page.expect_file_chooser() as chooser:
        tab.field("motion").press("t")
    chooser.value.set_files(ROOT / "assets" / "tracks" / "cyclist.gpx")
    page.wait_for_selector(".chip:has-text('cyclist.gpx')")
    assert pack_of(site.folder, "spare").name not in site.asked

    (path := tmp_path / "pass.csv").write_text("Zeit;Winkel;Höhe\n0;0,1;1\n1;0,5;1", "cp1252")
    tab.upload("Load a track", path)
    page.click(".dialog button:text-is('radians')")
    page.wait_for_url("**track_angle_unit=rad**")
    # Nothing at export reads this code page, so its codec is among the spare files.
    tab.set("track_encoding", "koi8-r")
    page.wait_for_url("**track_encoding=koi8-r**")
    assert pack_of(site.folder, "spare").name in site.asked

    tab.upload("ray-traced", ROOT / "assets" / "tracks" / "hall.json")
    page.wait_for_selector(".chip:has-text('hall.json')")
    tab.settle()
    tab.play_to(20)
    tab.upload("measured beam", ROOT / "assets" / "sweeps" / "simulated-street.csv")
    tab.wait("display.shown.includes('waterfall') && clock.cursor > 20")
    (tmp_path / "sweeps.mat").write_bytes(mat(powers=lobes_db()).content)
    tab.upload("measured beam", tmp_path / "sweeps.mat")
    page.wait_for_selector(".notice :text('MATLAB files are read by SciPy')")
    assert "fault in Beamcore" not in tab.text(".notices")


def test_a_job_gives_the_servers_numbers(tab):
    page = tab.open("?trackers=recursive&slots=30&trials=2").page
    tab.show("Explore")
    page.wait_for_selector(".status :text-is('Done')")
    assert page.inner_text(".tabs .bk-active") == "Explore"
    page.wait_for_selector(".sheet:not(.drawing) canvas")
    rows = rows_of(tab.download(lambda: tab.press("results")))
    axes = {key: ",".join(dict.fromkeys(row[key] for row in rows)) for key in ("omega", "snr_db")}
    native = execute(sweep(Scenario(trackers="recursive", slots=30, trials=2), axes))
    expected = csv.DictReader(csv_text(*native.table()).splitlines())
    values = [[float(row["value"]) for row in table] for table in (rows, expected)]
    np.testing.assert_allclose(*values, rtol=1e-6)


@pytest.mark.extended
def test_a_job_runs_beside_the_live_view_and_can_be_cancelled_or_refused(new_tab):
    tab = new_tab().open("?trackers=recursive&slots=30&trials=2&tab=explore")
    page = tab.page
    page.wait_for_selector(".status :text-is('Done')")
    page.fill(".entry.trials input", "4000")
    page.fill(".entry.slots input", "1000")
    tab.press("run")
    page.wait_for_selector(".refusal:has-text('0.6 billion') code:has-text('--trials=4000')")

    page.fill(".entry.trials input", "1500")
    tab.press("run")
    tab.wait("((bar) => bar.value > 0.002 && bar.value < 1)(...parts.all('progress'))")
    tab.show("Live")
    tab.play_to(30)
    tab.show("Explore")
    assert "Running" in tab.text(".status")
    tab.press("cancel")
    page.wait_for_selector(".status :text-is('Cancelled')")

    page.click(".experiment button:text-is('Link budget')")
    page.wait_for_selector(".findings :text('on 8 of 16 antennas')")
    page.wait_for_selector(".status :text-is('Done')")


def test_it_plays_in_another_sites_frame_and_tells_of_a_worker_that_dies(new_tab, site):
    """One frame is as course pages have them. The other's sandbox allows no worker."""
    tab = new_tab()
    course = f"http://127.0.0.1:{site.port}/course"
    frames = f"""<link rel="icon" href="data:,">
        <iframe name="usual" src="{site.url}?lesson=race&stage=try" width=1300 height=700></iframe>
        <iframe name="barred" src="{site.url}" sandbox="allow-scripts"></iframe>"""
    tab.page.route(course, lambda route: route.fulfill(content_type="text/html", body=frames))
    tab.context.grant_permissions(["local-network-access"])
    tab.page.add_init_script(KEEP_THE_WORKER)
    tab.page.goto(course)
    tab.page.frame("barred").wait_for_selector("#trouble a:visible")
    outer, tab.page = tab.page, tab.page.frame("usual")
    tab.started().play_to(5)
    tab.press("presenter")
    with tab.changing():
        tab.page.click(".tries button:text-is('ω = 0.02')")
    tab.page.wait_for_url("**omega=0.02**")
    with tab.changing():
        tab.js("[...parts.all('button', ...parts.all('.pin'))][0].click()")
    tab.play_on(5)
    assert tab.trace("rate", "Algorithm 1, pinned")
    tab.press("next")
    tab.page.wait_for_selector(".verdict:visible")
    tab.press("hand-in")
    tab.page.fill("[data-student]", "1234")
    with outer.expect_download() as download:
        tab.press("saves-answers")
    assert "omega=0.02" in download.value.path().read_text()
    tab.press("escape")
    assert outer.url == course

    tab.js("worker.terminate()")
    trouble(tab, "stopped answering")
    tab.js("worker.dispatchEvent(new ErrorEvent('error', { message: 'out of memory' }))")
    trouble(tab, "The simulation has stopped, perhaps")
    assert tab.js("document.querySelector('#place').inert && !clock.playing")


def test_a_lecturers_own_lesson_and_plug_in_come_along(tab):
    tab.open("?lesson=own")
    tab.page.wait_for_selector(".lesson h2:text-is('Our own <tracker>')")
    assert "<script>" in tab.text(".prose") and tab.page.is_visible(".prose math")
    tab.play_to(20)
    assert tab.now("rate", "momentum") > 7
    tab.menu("Share", "Python")
    script = tab.page.input_value(".dialog textarea")
    assert re.findall(r"load_plugin\((.*)\)", script) == ["'my_tracker.py'"]


@pytest.mark.parametrize(
    ("lack", "words"),
    [("DecompressionStream", "too old"), ("WebAssembly", "too old"), (None, "from a file")],
)
def test_a_browser_that_cannot_run_it_is_told_why(new_tab, site, lack, words):
    tab = new_tab()
    if lack:
        tab.page.add_init_script(f"delete window.{lack}")
    tab.page.goto(site.url if lack else (site.folder / "index.html").as_uri())
    trouble(tab, words)
    assert tab.page.is_visible("#loading picture img") and tab.page.is_hidden("progress")


@pytest.mark.parametrize("fault", ["cut short", "missing", "no worker"])
def test_a_failed_download_is_told(new_tab, exported, tmp_path, fault):
    folder = shutil.copytree(exported, tmp_path / "site")
    if fault == "cut short":
        pack_of(folder, "python").write_bytes(pack_of(folder, "python").read_bytes()[:-9])
    else:
        next(folder.glob("start-*" if fault == "missing" else "code-*/python.js")).unlink()
    with StaticHost(folder) as site:
        tab = new_tab(site)
        tab.page.goto(site.url)
        trouble(tab, "did not arrive")
        tab.page.close()
        assert all("404" in problem for problem in tab.problems), tab.problems
        tab.problems.clear()
        site.errors.clear()


@pytest.mark.parametrize(
    ("policy", "script_type", "words"),
    [
        ("default-src 'self'", "text/javascript", "scripts cannot run"),
        (POLICY.replace("'unsafe-eval'", ""), "text/javascript", "Policy blocks a part"),
        (POLICY + "; worker-src 'none'", "text/javascript", "Policy blocks a part"),
        (POLICY, "text/plain", "does not send .js files as JavaScript"),
    ],
    ids=["inline", "eval", "worker", "type"],
)
def test_a_host_that_forbids_it_is_named(new_tab, exported, policy, script_type, words):
    with StaticHost(exported, {"Content-Security-Policy": policy}, script_type) as site:
        tab = new_tab(site)
        tab.page.goto(site.url)
        tab.page.wait_for_selector(".banner:visible")
        assert words in tab.page.inner_text(".banner:visible")
        tab.page.close()
        tab.problems.clear()


def test_a_cached_page_of_an_earlier_export_reloads_itself_once(browser, tmp_path, exported):
    """Its files are gone. The context has no routes, which would switch the cache off."""
    page_text = (exported / "index.html").read_text("utf-8")
    version = (exported / "version.txt").read_text("utf-8")

    def export(name, stated):
        (tmp_path / "index.html").write_text(page_text.replace(version, name), "utf-8")
        (tmp_path / "version.txt").write_text(stated)

    def visit():
        page.goto("about:blank")
        page.goto(site.url)
        page.wait_for_selector("#trouble p:visible")
        return page.get_attribute("html", "data-version")

    headers = {"Cache-Control": "max-age=1000000"}
    with StaticHost(tmp_path, headers) as site, browser.new_context() as context:
        page = context.new_page()
        export("a" * 12, "a" * 12)
        assert visit() == "a" * 12
        export("b" * 12, "c" * 12)  # as when a proxy still holds a page that is out of date
        for path in tmp_path.iterdir():
            os.utime(path, (time.time() + 5,) * 2)  # HTTP's dates have whole seconds
        assert visit() == "b" * 12 and site.asked.count("index.html") == 2
