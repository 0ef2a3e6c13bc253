import csv
import io
import os

import numpy as np
import pytest

from beamcore import InputError, Scenario, run
from beamcore.io.output import csv_text, replacing
from beamcore.simulation.traces import HEADER, trace_rows


@pytest.fixture
def target(tmp_path):
    (tmp_path / "out.csv").write_text("old")
    return tmp_path / "out.csv"


def test_a_file_is_replaced_only_once_complete(target):
    with replacing(target) as file:
        file.write("new")
        file.flush()
        assert target.read_text() == "old"
    assert target.read_text() == "new" and list(target.parent.iterdir()) == [target]


def test_an_interrupted_write_leaves_the_good_file_and_nothing_else(target):
    with pytest.raises(KeyboardInterrupt), replacing(target) as file:
        file.write("half")
        raise KeyboardInterrupt
    assert target.read_text() == "old" and list(target.parent.iterdir()) == [target]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")
def test_a_link_and_a_private_mode_survive(target):
    target.chmod(0o600)
    link = target.with_name("link.csv")
    link.symlink_to(target)
    with replacing(link) as file:
        file.write("new")
    assert link.is_symlink() and target.read_text() == "new"
    assert target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("name", ["missing/out.csv", "."])
def test_a_place_that_cannot_be_written_is_named(tmp_path, name):
    with pytest.raises(InputError, match="Cannot write"), replacing(tmp_path / name):
        pass


def test_text_cannot_become_a_formula_but_numbers_keep_their_sign():
    row = ["=1+1", "+a", "-a", "@a", "a,b", -1.5, -2, float("nan"), np.float32("inf")]
    assert csv_text(["=h"], [row]) == "'=h\n'=1+1,'+a,'-a,'@a,\"a,b\",-1.5,-2,,\n"


def test_a_trace_has_one_row_for_each_slot_and_tracker():
    trace = run(Scenario(slots=3, trackers="recursive,phase")).trace
    header, *rows = csv.reader(io.StringIO(csv_text(HEADER, trace_rows(trace))))
    assert header == ["slot", "tracker", "true_deg", "estimate_deg", "rate", "mse_h"]
    assert [row[:2] for row in rows] == [[n, t] for n in "123" for t in ("recursive", "phase")]
    expected = np.degrees(0.03), trace.estimate_deg["phase"][2], trace.rate["phase"][2]
    assert [float(cell) for cell in rows[-1][2:5]] == pytest.approx(expected)
