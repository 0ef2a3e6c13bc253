"""The server's side of a page, driven by the messages that a page sends."""

import json
from base64 import b64decode, b64encode
from pathlib import Path

import numpy as np
import pytest

from beamcore import InputError, Scenario, Simulation, run
from beamcore.files.scenario_file import scenario_toml
from beamcore_app.lessons.library import load_lessons
from beamcore_app.viewer import Viewer

TRACKS = Path(__file__).parents[2] / "assets" / "tracks"
LESSONS = load_lessons()


class Page:
    """Stands in for the line to a browser, and does background work on the spot."""

    def __init__(self, query=""):
        self.messages, self.slots = [], {}
        self._viewer = Viewer(self, LESSONS)
        self.opening = self.ask("open", query=query, slot=0)

    def send(self, message):
        self.messages.append(json.loads(json.dumps(message, allow_nan=False)))

    def in_background(self, work, then, otherwise):
        try:
            then(work())
        except InputError as error:
            otherwise(error)

    def ask(self, type, **request):
        """All that the server says in answer, as one message."""
        self.messages.clear()
        self._viewer.receive({"type": type} | request)
        assert sum("reply" in message for message in self.messages) == 1
        answer = {key: value for message in self.messages for key, value in message.items()}
        self.values = answer.get("state", {}).get("values") or self.values
        for batch in map(unpack, answer.get("frames", [])):
            kept = batch["first"] + bool(batch.get("still"))
            self.slots = {n: slot for n, slot in self.slots.items() if n < kept}
            if not batch.get("still"):
                self.slots |= {batch["first"] + i: (batch, i) for i in range(batch["count"])}
        return answer

    def pull_to(self, slot):
        while (missing := slot - max(self.slots, default=0)) > 0:
            assert self.ask("pull", count=missing)["frames"]

    def column(self, *path):
        def value(part, i):
            for key in path:
                part = part[key]
            return part[i]

        return np.array([value(*self.slots[n]) for n in sorted(self.slots)])

    def upload(self, kind, name, content, **answers):
        self.ask("upload", kind=kind, name=name, size=len(content))
        self.ask("piece", data=b64encode(content).decode())
        return self.ask("load", answers=answers)


def unpack(text):
    layout, block = text.rsplit("\n", 1)

    def restore(item):
        if "$" not in item:
            return item
        offset, size, _, kind, scale = item["$"]
        return np.frombuffer(b64decode(block), kind, size, offset) * scale

    return json.loads(layout, object_hook=restore)


def test_the_page_shows_the_first_trial_of_the_same_run():
    page = Page("?snr_db=3&phase_walk_deg=2&blockage_slots=9&blockage_start=20&seed=4")
    page.pull_to(150)
    settings = {"snr_db": 3, "phase_walk_deg": 2, "blockage_slots": 9, "blockage_start": 20}
    trace = run(Scenario(**settings, seed=4, slots=150)).trace
    for name in trace.rate:
        assert page.column("trackers", name, "rate") == pytest.approx(trace.rate[name], abs=1e-4)
        assert page.column("trackers", name, "mse") == pytest.approx(trace.mse_h[name], abs=1e-3)


def test_a_change_acts_on_the_slot_on_screen_however_far_ahead_the_server_is():
    page, simulation = Page(), Simulation(Scenario())
    expected = []
    for slot, changes in [(7, {"omega": "0.02"}), (150, {"snr_db": "0"}), (151, {"antennas": "8"})]:
        page.pull_to(slot + 130)
        page.ask("set", changes=changes, slot=slot)
        expected += [simulation.step() for _ in range(slot - simulation.slot)]
        simulation.retune(simulation.scenario.replace(**changes))
    page.pull_to(200)
    expected += [simulation.step() for _ in range(49)]
    estimates = [slot.trackers["recursive"].estimate[0] for slot in expected]
    assert page.column("trackers", "recursive", "x") == pytest.approx(estimates, abs=1e-6)


def test_going_on_from_before_a_change_keeps_the_settings_as_they_now_are():
    page = Page()
    page.pull_to(100)
    page.ask("set", changes={"omega": "0.002"}, slot=50)
    page.ask("block", held=True, slot=50)
    page.pull_to(100)
    page.ask("block", held=False, slot=80)
    for slot in (60, 20):
        page.ask("sweep", slot=slot)
        page.pull_to(slot + 10)
        assert np.diff(np.radians(page.column("trueDeg")[-10:])) == pytest.approx(0.002, rel=1e-2)
        assert not page.column("blocked")[-10:].any()


def test_a_held_mobile_stays_put_and_then_goes_on():
    page = Page()
    page.ask("drag", angle=30, held=True, slot=0)
    page.pull_to(10)
    page.ask("drag", angle=30, held=False, slot=10)
    page.pull_to(11)
    assert page.column("trueDeg") == pytest.approx([30] * 10 + [30 + np.degrees(0.01)])


def test_a_pinned_run_repeats_its_past_beside_the_new_settings():
    page = Page()
    page.pull_to(30)
    page.ask("set", changes={"step_scale": "0.5"}, slot=30)
    page.pull_to(60)
    pinned = page.column("trackers", "recursive", "deg")
    page.ask("pin", pinned=True, slot=60)
    answer = page.ask("set", changes={"snr_db": "0"}, restart=True, slot=60)
    page.pull_to(60)
    assert answer["state"]["pinned"] == "SNR 10 dB"
    assert page.column("ghost", "trackers", "recursive", "deg") == pytest.approx(pinned)
    assert page.column("trackers", "recursive", "deg") != pytest.approx(pinned)


def test_lowering_the_antennas_lowers_the_tracking_antennas():
    page = Page("?tracking_antennas=8")
    assert "notices" not in page.ask("set", changes={"antennas": "4"}, slot=0)
    assert page.values["tracking_antennas"] == "4"


@pytest.mark.parametrize(
    "changes",
    [{"antennas": "1"}, {"omega": "nan"}, {"trackers": ""}, {"track": str(TRACKS / "kart.csv")}],
)
def test_a_bad_value_gets_a_notice_and_changes_nothing(changes):
    page = Page()
    before = page.values
    [notice] = page.ask("set", changes=changes, slot=0)["notices"]
    assert "fault" not in notice and "`" not in notice
    assert page.values == before


def test_a_link_applies_its_good_keys_and_names_the_rest():
    page = Page(f"?snr_db=0&antenas=8&omega=9&lesson=sidelob&track={TRACKS / 'kart.csv'}")
    notices = " ".join(page.opening["notices"])
    assert (page.values["snr_db"], page.values["omega"], page.values["track"]) == ("0", "0.01", "")
    for words in ("mean antennas", "omega must be", "mean sidelobe", "cannot carry a file"):
        assert words in notices


def test_a_lessons_link_keeps_a_setting_that_was_put_back_to_its_default():
    page = Page("?lesson=speed-limit")
    state = page.ask("set", changes={"omega": "0.01", "snr_db": "0"}, slot=0)["state"]
    assert Page(state["query"]).opening["state"] == state


def test_a_track_ends_with_its_last_sample():
    page = Page()
    answer = page.upload("track", "pass.csv", b"time_s,angle_deg\n0,-10\n2,10\n")
    assert answer["state"]["report"] and not answer["state"]["movable"]
    page.pull_to(11)
    assert page.column("trueDeg") == pytest.approx(np.linspace(-10, 10, 11), abs=1e-4)
    assert not page.ask("pull", count=5)["frames"]


def test_an_ambiguous_track_asks_and_leaves_the_run_alone_until_it_is_answered():
    page = Page()
    question = page.upload("track", "pass.csv", b"time_s,angle\n0,0.1\n2,0.5\n")["question"]
    assert (question["key"], page.values["motion"]) == ("track_angle_unit", "rotation")
    page.ask("load", answers={"track_angle_unit": "rad"})
    assert (page.values["motion"], page.values["track"]) == ("track", "pass.csv")
    page.upload("track", "next.csv", b"time_s,angle_deg\n0,-10\n2,10\n")
    assert page.values["track_angle_unit"] == ""


def test_a_file_past_the_limit_is_refused_before_it_is_sent():
    answer = Page().ask("upload", kind="track", name="big.csv", size=10**9)
    assert answer["refused"] and "100 MB" in answer["notices"][0]


def test_an_opened_scenario_never_follows_its_path():
    page = Page()
    toml = scenario_toml(Scenario(track=TRACKS / "kart.csv", snr_db=5), Path.cwd())
    answer = page.upload("scenario", "kart.toml", toml.encode())
    assert (page.values["snr_db"], page.values["track"]) == ("5", "")
    assert "cannot follow a path" in answer["notices"][0]


def test_the_copied_script_runs_the_scenario(capsys):
    script = Page("?snr_db=0&trackers=phase&slots=20&seed=7").ask("export", form="python")["script"]
    names = {}
    exec(script, names)
    assert names["scenario"] == Scenario(snr_db=0, trackers=["phase"], slots=20, seed=7)
    assert "mean_rate" in capsys.readouterr().out


def test_the_station_is_kept_for_the_same_track_and_not_for_another():
    page, content = Page(), (TRACKS / "kart.csv").read_bytes()
    page.upload("track", "kart.csv", content)
    page.ask("set", changes={"facing_deg": "90", "slots": "90000"}, slot=0)
    assert "nothing moves" in page.upload("track", "kart.csv", content)["state"]["report"][-1]
    assert page.values["facing_deg"] == "90"
    page.upload("track", "other.csv", content)
    assert page.values["facing_deg"] == ""
