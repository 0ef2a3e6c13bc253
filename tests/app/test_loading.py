"""Files that a viewer loads into a page."""

import gc
import weakref
from pathlib import Path

import numpy as np
import panel as pn
import pytest

from beamcore import InputError, Scenario, run
from beamcore.scenario.recording import geometry_of, what_was_read
from beamcore.scenario.toml_file import scenario_toml
from beamcore.trackers import TRACKERS
from beamcore_app.server.backend import ServerBackend
from beamcore_app.sharing.loading import Upload
from tests.app.page import Page
from tests.app.screen import Screen
from tests.helpers import lobes_db, npy, npz

ASSETS = Path(__file__).parents[2] / "assets"
KART, SWEEPS = ASSETS / "tracks" / "kart.csv", ASSETS / "sweeps" / "simulated-street.csv"
PASS = b"time_s,angle_deg\n0,-10\n2,10\n"


def words_in(part):
    return " ".join(pane.object for pane in part.select(pn.pane.HTML))


def press(page, label):
    [button] = [b for b in page.dialog.__panel__().select(pn.widgets.Button) if b.label == label]
    button.clicks += 1


def test_a_track_ends_with_its_last_sample():
    page = Page()
    page.upload("track", "pass.csv", PASS)
    page.pull_to(11)
    assert page.trace("angle", "Mobile") == pytest.approx(np.linspace(-10, 10, 11), abs=1e-4)
    assert not page.ask(11, 5) and "Drag" not in page.latest["hint"]


@pytest.mark.parametrize("query", ["", "lesson=power-alone"])
@pytest.mark.parametrize(("kind", "name"), [("track", "kart.csv"), ("rays", "hall.json")])
def test_a_new_file_plays_as_it_does_on_the_command_line(kind, name, query):
    page, path = Page(query), ASSETS / "tracks" / name
    page.upload(kind, name, path.read_bytes())
    assert page.session.run.focus == "bayes" and page.scenario.real_route
    page.pull_to(20)
    pace = {"pilot_rate": page.scenario.pilot_rate} if kind == "track" else {}
    trace = run(Scenario(**{kind: path}, slots=20, **pace)).trace
    assert tuple(trace.rate) == page.scenario.trackers
    for tracker, rates in trace.rate.items():
        assert page.trace("rate", TRACKERS[tracker].label) == pytest.approx(rates, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "name", "plan"),
    [("track", "drone.csv", True), ("track", "cyclist.gpx", True), ("rays", "hall.json", False)],
)
def test_a_recording_plays_and_says_what_was_read_and_that_no_link_carries_it(kind, name, plan):
    page = Page()
    page.upload(kind, name, (ASSETS / "tracks" / name).read_bytes())
    page.pull_to(20)
    assert ("plan" in page.latest["plots"]) == plan
    [report] = page.parts("report")
    assert report.visible and "<li>" in words_in(report)
    page.widget("Share").value = True
    page.press("Copy the link")
    [dialog], [link] = page.parts("dialog"), page.parts("copy")
    assert "cannot carry a file" in words_in(dialog) and link.value == f"?{page.query}"


def test_a_broken_file_changes_nothing_and_its_name_stays_text():
    page = Page()
    page.upload("track", "<b>.csv", bytes(range(256)))
    assert "<b>.csv" in page.notices and page.scenario == Scenario()
    shown = words_in(page.session.notices.__panel__())
    assert "&lt;b&gt;.csv" in shown and "<b>" not in shown


def test_what_a_link_states_stands_when_its_file_is_loaded():
    page = Page("motion=track&trackers=kalman&ideal_route=true&carrier_ghz=28")
    page.upload("track", "kart.csv", KART.read_bytes())
    scenario = page.scenario
    assert (scenario.trackers, scenario.ideal_route, scenario.carrier_ghz) == (
        ("kalman",),
        True,
        28,
    )


def test_an_ambiguous_track_asks_and_leaves_the_run_alone_until_it_is_answered():
    page = Screen()
    page.upload("track", "pass.csv", b"time_s,angle\n0,0.1\n2,0.5\n")
    assert page.scenario.motion == "rotation"
    press(page, "radians")
    assert (page.scenario.track.name, page.scenario.track_angle_unit) == ("pass.csv", "rad")
    page.ask(0)
    assert page.drawn("pattern/mobile")["x"] == pytest.approx([np.sin(0.1)], abs=1e-6)
    assert page.widgets["track_angle_unit"].value == "rad"
    page.upload("track", "next.csv", PASS)
    assert page.scenario.track_angle_unit is None


TAKE_OFF = b"time,x_m,y_m,z_m,<b>\n0,50,-30,0,1\n500,50,0,-9,1\n1000,50,30,-20,1\n"
NED = "x north, y east, z down, as PX4 and AirSim log"


def test_all_questions_are_buttons_beside_the_first_rows_and_the_last_answer_loads():
    page = Page()
    page.upload("track", "flight.csv", TAKE_OFF)
    shown = words_in(page.dialog.__panel__())
    assert "2 questions" in shown and " -30 " in shown and "z_m  &lt;b&gt;" in shown
    for label in ("seconds", "milliseconds"):
        press(page, label)
    assert page.scenario == Scenario()
    press(page, NED)
    assert (page.scenario.track_time_unit, page.scenario.track_frame) == ("ms", "ned")
    assert not page.dialog.root.visible


def test_two_answers_to_one_setting_both_count():
    page, arrays = Page(), npz(first=np.stack([lobes_db()] * 5, axis=1), second=lobes_db())
    page.upload("beam_powers", "two.npz", arrays.content)
    for label in ("first", "sweeps=1 beams=3"):
        press(page, label)
    assert page.scenario.beam_pick == "first,sweeps=1 beams=3"


def test_a_scenario_that_was_saved_without_an_answer_opens_and_asks():
    page, saved = Page(), b'track = "flight.csv"\ntrack_time_unit = "ms"\nsnr_db = 3'
    for kind, name, content in (
        ("scenario", "saved.toml", saved),
        ("track", "flight.csv", TAKE_OFF),
        ("scenario", "saved.toml", saved),  # now its file is there already
    ):
        page.upload(kind, name, content)
        if page.dialog.root.visible:
            press(page, NED)
        assert page.scenario.snr_db == 3 and "more than one way" not in page.notices
    page.session.change({"track_frame": None})
    press(page, "x east, y north, z up")
    assert page.scenario.track_frame == "enu"


def test_a_file_past_the_limit_is_refused_before_it_is_sent():
    with pytest.raises(InputError, match="100 MB"):
        Upload("track", "big.csv", 10**9)


def test_an_opened_scenario_never_follows_its_path_and_plays_as_it_was_saved():
    page, saved = Page(), Scenario(track=KART, snr_db=5)
    page.upload("scenario", "kart.toml", scenario_toml(saved, Path.cwd()).encode())
    assert page.scenario == Scenario(snr_db=5, trackers=saved.trackers)
    assert "cannot follow a path" in page.notices
    page.upload("track", "kart.csv", KART.read_bytes())
    assert page.scenario.changes(saved).keys() == {"track"}


def test_the_station_is_kept_for_the_same_track_and_not_for_another():
    page, content = Page(), KART.read_bytes()
    page.upload("track", "kart.csv", content)
    page.session.change({"facing_deg": 90, "slots": 90000})
    page.upload("track", "kart.csv", content)
    assert "nothing moves" in " ".join(what_was_read(page.scenario))
    assert page.scenario.facing_deg == 90
    page.upload("track", "kart.csv", content + b"\n")
    assert page.scenario.facing_deg is None


def test_an_answer_goes_with_its_file_whatever_is_loaded_in_between():
    page, linear = Page(), npy(10 ** (lobes_db() / 10))
    page.upload("beam_powers", "a.npy", npy(lobes_db()).content, beam_unit="db")
    page.upload("track", "pass.csv", PASS, track_interval_s=0.5, pilot_rate=50)
    page.upload("track", "walker.csv", (ASSETS / "tracks" / "walker.csv").read_bytes())
    assert page.scenario.changes().keys() == {"motion", "track"}
    page.upload("beam_powers", "a.npy", linear.content)
    assert page.scenario.changes().keys() == {"motion", "beam_powers"}
    page.session.change({"beam_unit": "db"})
    page.session.change({"motion": "rotation"})
    assert page.scenario == Scenario()


def test_a_link_and_its_file_give_the_same_run_and_the_request_for_the_file_goes():
    page, content = Page(), (ASSETS / "tracks" / "cyclist.gpx").read_bytes()
    page.upload("track", "cyclist.gpx", content)
    page.session.change({"trackers": Scenario().trackers, "carrier_ghz": 28})
    page.session.change({"facing_deg": 45})
    again = Page(Page(page.query).query)  # as after a reload
    again.session.change({"snr_db": 10})
    assert "Now load that file with File → Load a track" in again.notices
    again.upload("track", "renamed.gpx", content)
    assert again.scenario.changes(page.scenario).keys() == {"track"} and not again.notices
    assert again.scenario.trackers == Scenario().trackers


def test_an_old_links_carrier_for_rays_does_not_reach_its_track():
    assert Page("motion=track&ray_carrier_ghz=60").scenario.carrier_ghz is None
    assert Page("motion=rays&ray_carrier_ghz=60").scenario.carrier_ghz == 60


def test_neither_a_scenario_nor_back_gives_one_files_options_to_another():
    page = Page()
    page.upload("scenario", "a.toml", b'track = "kart.csv"\ntrack_interval_s = 0.5')
    page.upload("track", "pass.csv", PASS)
    assert page.scenario.track_interval_s is None and not page.notices
    page.session.change({"track_interval_s": 0.5})
    earlier = page.query
    page.upload("track", "kart.csv", KART.read_bytes())
    page.dashboard._address.revisit(earlier)
    assert page.scenario.track is None and "Now load that file" in page.notices


@pytest.mark.parametrize(
    ("kind", "path", "item"),
    [
        ("beam_powers", ASSETS / "tracks" / "cyclist.gpx", "Load a track"),
        ("rays", KART, "Load a track"),
        ("track", ASSETS / "tracks" / "hall.json", "Load a ray-traced"),
        ("track", ASSETS / "tracks" / "drone.toml", "Open a scenario"),
        ("scenario", SWEEPS, "Load measured"),
        ("track", SWEEPS, "Load measured"),
    ],
)
def test_a_file_of_the_wrong_kind_is_told_its_menu_item(kind, path, item):
    page = Page()
    page.upload(kind, path.name, path.read_bytes())
    assert f"File → {item}" in page.notices + words_in(page.dialog.__panel__())
    assert page.scenario == Scenario()


def test_files_are_never_parsed_in_the_server_and_go_with_their_viewers(monkeypatch):
    monkeypatch.setattr("beamcore.scenario.recording.read_track", pytest.fail)
    pages = [Page("trackers=recursive", host=ServerBackend) for _ in range(6)]
    for number, page in enumerate(pages):
        page.upload("track", "kart.csv", KART.read_bytes() + b"\n" * number)
    for page in pages:
        page.widgets["facing_deg"].value = 45
        page.ask(0)
        page.pull_to(3)
    parsed = weakref.ref(geometry_of(page.scenario))
    del page, pages
    for _ in range(2):  # the first round frees a weak reference that holds the rest
        gc.collect()
    assert parsed() is None


def test_measured_sweeps_get_plots_and_scores_of_their_own():
    page = Page()
    page.upload("beam_powers", "street.csv", SWEEPS.read_bytes())
    assert page.session.shown == ("measured", "belief", "waterfall", "loss")
    result = run(page.scenario)
    page.pull_to(len(result.trace.slot))
    assert page.latest["finished"]
    summary, cells = result.summary(), page.cells("scores")
    assert f"{summary['trackers']['bayes']['mean_loss_db']:.2f} dB" == cells[6]
    for yardstick in summary["yardsticks"].values():
        assert f"loses {yardstick['mean_loss_db']:.2f} dB" in cells[-1]
    page.ask(10, 0, {"focus": "kalman"})
    assert "needs the phase" in page.notices and page.session.run.focus == "bayes"


def test_what_is_no_sweeps_plays_only_on_request_and_the_next_file_is_checked_again():
    page, noise = Page(), npy(np.random.default_rng(0).normal(-70, 5, (40, 16))).content
    for name in ("noise.npy", "more.npy"):
        page.upload("beam_powers", name, noise)
        assert page.scenario.motion == "rotation"
        press(page, "Play anyway")
        assert page.scenario.beam_powers.name == name and page.session.layout.speed.value == 5
        page.session.change({"motion": "rotation"})
        assert page.session.layout.speed.value == 60
