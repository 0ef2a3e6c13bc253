"""docs/settings.md is current. Run this file as a script to write its table anew."""

import re
import shlex
from pathlib import Path

import pytest

from beamcore.experiments.catalogue import EXPERIMENTS
from beamcore.scenario.settings import SETTINGS, as_text
from beamcore.simulation.metrics import METRICS

ROOT = Path(__file__).parents[3]
PAGE = ROOT / "docs" / "settings.md"
MARK = "<!-- The rest is written by: python tests/app/cli/test_settings_page.py -->\n"
EXAMPLES = [
    pytest.param(line, marks=pytest.mark.extended) if "--full" in line else line
    for page in (PAGE, ROOT / "docs" / "results.md")
    for line in re.findall(
        r"^beamcore ((?:run|sweep|experiment) .*)", page.read_text(encoding="utf-8"), re.MULTILINE
    )
]


def settings_tables():
    lines = []
    for group in dict.fromkeys(setting.group for setting in SETTINGS.values()):
        lines += [
            "",
            f"### {group}",
            "",
            "| Key | Default | Values | Meaning |",
            "|---|---|---|---|",
        ]
        for key, setting in SETTINGS.items():
            if setting.group == group:
                default = as_text(setting.default).replace(",", ", ") or setting.unset
                values = setting.allowed + (f" ({setting.unit})" if setting.unit else "")
                row = f"| `{key}` | {default} | {values} | {setting.help} |"
                lines.append(row.replace("*", r"\*"))
    return "\n".join(lines) + "\n"


def test_the_table_of_settings_is_current():
    assert PAGE.read_text(encoding="utf-8").partition(MARK)[2] == settings_tables()


def test_every_metric_and_experiment_is_listed():
    prose = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    assert [name for name in (*METRICS, *EXPERIMENTS) if f"`{name}`" not in prose] == []


@pytest.mark.parametrize("line", EXAMPLES)
def test_the_examples_run(cli, line):
    words = [ROOT / word if (ROOT / word).is_file() else word for word in shlex.split(line)]
    short = [] if "pilot-rate" in words else ["--slots", 3]  # it takes its route whole
    assert cli("", *words, *short, "--trials", 2).status == 0


if __name__ == "__main__":
    prose = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    PAGE.write_text(prose + MARK + settings_tables(), encoding="utf-8")
