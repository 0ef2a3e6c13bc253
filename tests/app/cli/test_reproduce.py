import csv
import re
from dataclasses import replace
from pathlib import Path

from beamcore.experiments.claims import REPRODUCED, Claim
from beamcore.experiments.runner.charts import Outcome
from beamcore_app.cli.reproduce import report_html


def test_reproduce_writes_data_claims_and_one_offline_report(cli, monkeypatch):
    for name, experiment in REPRODUCED.items():  # the same work, at a size for a test
        monkeypatch.setitem(REPRODUCED, name, replace(experiment, draft=(4, 40)))
    ran = cli("reproduce --quick --seed 3 --out deep/folder")
    folder = Path("deep/folder")
    assert (ran.status, ran.err) == (0, "")
    assert {file.name for file in folder.iterdir()} == {
        "report.html",
        "claims.csv",
        "provenance.json",
        *(f"{name}.{kind}" for name in REPRODUCED for kind in ("csv", "pdf")),
    }
    for name in REPRODUCED:
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        with (folder / f"{name}.csv").open(encoding="utf-8") as file:
            assert {row["seed"] for row in csv.DictReader(file)} == {"3"}

    html = (folder / "report.html").read_text(encoding="utf-8")
    markup = re.sub(r"(<script[^>]*>).*?</script>", r"\1", html, flags=re.DOTALL)
    assert "src=" not in markup
    assert "http" not in markup
    assert markup.count("<figure") == markup.count("data-root-id") >= len(REPRODUCED)
    assert "This is a draft" in markup
    with (folder / "claims.csv").open(encoding="utf-8") as file:
        claims = list(csv.DictReader(file))
    assert re.findall(r'<tr class="(\w+)"', markup) == [claim["verdict"] for claim in claims]
    assert "the beam sweep's success rate" in ran.out.partition("Ours differ on")[2]


def test_text_stays_text_in_the_report():
    hostile = "<img src=x>"
    claims = [Claim(hostile, hostile, hostile, hostile, "differs")]
    html = report_html({"speed": Outcome([], [hostile])}, {"speed": []}, claims, False, 0)
    assert hostile not in html
    assert html.count("&lt;img src=x&gt;") == 5
