"""Saved settings that hold `ray_carrier_ghz` open with the carrier that they had."""

from pathlib import Path

import pytest

from beamcore import InputError, Scenario, load_scenario
from beamcore.scenario.links import from_query
from beamcore_app.lessons.library import read_lesson

FIXTURES = Path(__file__).parents[1] / "fixtures"
RAYS = f"rays = '{Path(__file__).parents[2] / 'assets/tracks/hall.json'}'"


@pytest.mark.parametrize("version", ["", "format_version = 1", "format_version = 2"])
@pytest.mark.parametrize(
    ("others", "carrier_ghz"),
    [
        (RAYS, 60),
        (f"{RAYS}\ncarrier_ghz = 'none'", 60),
        (f"{RAYS}\ncarrier_ghz = 28", 28),
        ("motion = 'drive-by'", None),
    ],
    ids=["alone", "beside an unset carrier", "beside a carrier", "on another route"],
)
def test_a_file_keeps_the_carrier_that_acted(version, others, carrier_ghz, tmp_path):
    (tmp_path / "saved.toml").write_text(f"{version}\nray_carrier_ghz = 60\n{others}")
    assert load_scenario(tmp_path / "saved.toml").carrier_ghz == carrier_ghz


def test_a_link_keeps_the_carrier_for_the_rays_that_are_loaded_next():
    assert from_query({"ray_carrier_ghz": "60"}, Scenario()) == (Scenario(carrier_ghz=60), [])
    road = Scenario(motion="drive-by")
    assert from_query({"ray_carrier_ghz": "60"}, road) == (road, [])


def test_a_lesson_opens_as_it_did(tmp_path):
    text = (FIXTURES / "lesson_v1.toml").read_text("utf-8")
    with_key = (
        text.replace("controls = [", "controls = ['ray_carrier_ghz', ")
        .replace("set = {", "set = { ray_carrier_ghz = 28,")
        .replace("[scenario]", "[scenario]\nray_carrier_ghz = 28")
    )
    (tmp_path / "saved.toml").write_text(with_key, "utf-8")
    old, new = read_lesson(FIXTURES / "lesson_v1.toml"), read_lesson(tmp_path / "saved.toml")
    assert with_key.count("ray_carrier_ghz") == 6
    assert (new.scenario, new.controls, new.buttons) == (old.scenario, old.controls, old.buttons)


def test_a_script_is_told_the_new_key():
    with pytest.raises(InputError, match="Did you mean carrier_ghz"):
        Scenario(ray_carrier_ghz=60)
