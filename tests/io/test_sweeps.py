"""Reading measured sweeps, in each form and with each flaw."""

import contextlib
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from beamcore import InputError
from beamcore.io.source import DataFile
from beamcore.io.sweeps import SweepOptions, read_sweeps
from tests.helpers import lobes_db, npy, seeded

pytestmark = pytest.mark.filterwarnings("error")

POWERS = (10 ** (lobes_db(12, 8) / 10 + 5)).round(6)
PASSES = np.repeat([4, 9, 4], [5, 4, 3])
OPENINGS = [0, 5, 9]
NAMES = [f"beam_{k}" for k in range(8)]


def text(content, encoding="utf-8"):
    return DataFile("a.csv", content.encode(encoding))


def table(values=POWERS, columns=None, **options):
    options = {"index": False, "header": columns is not None} | options
    return pd.DataFrame(values, columns=columns).to_csv(**options)


def with_cell(value, row=2, column=3):
    changed = POWERS.copy()
    changed[row, column] = value
    return changed


def claiming(shape):
    """A tiny file whose header promises a huge array."""
    content = io.BytesIO()
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(content, header)
    return DataFile("a.npy", content.getvalue())


FORMS = {
    "npy": npy(POWERS),
    "single precision, by columns": npy(np.asfortranarray(POWERS, ">f4")),
    "commas": text(table()),
    "spaces": text(table(sep=" ", float_format="%.6e")),
    "semicolons and decimal commas": text(table(sep=";", decimal=","), "utf-16"),
    "spaces and decimal commas": text(table(sep=" ", decimal=",")),
    "quoted decimal commas": text(table(decimal=",")),
    "trailing separators": text(table(lineterminator=",\r\n")),
    "pandas' own numbering": text(table(index=True, header=True)),
    "an index alone": text(table(index=True)),
    "a title and names": text("Drive 7, north gate\n\n" + table(columns=NAMES, sep="\t")),
    "names in a comment": text("# " + table(columns=NAMES)),
    "other columns": text(
        pd.DataFrame(POWERS, columns=NAMES).assign(speed=3, ok="yes").to_csv(index=False)
    ),
    "brackets": text("\n".join(str(row) for row in POWERS.tolist())),
    "dB": npy(10 * np.log10(POWERS)),
    "dB with a row of units": text(
        f"{','.join(NAMES)}\n{'dBm,' * 7}dBm\n" + table(10 * np.log10(POWERS)).replace("-", "−")
    ),
    "transposed": npy(POWERS.T),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_sweeps(form):
    sweeps = read_sweeps(FORMS[form], npy(PASSES))
    assert_allclose(sweeps.powers, POWERS, rtol=1e-6)
    assert np.flatnonzero(sweeps.opens_pass).tolist() == OPENINGS


@pytest.mark.parametrize(
    "passes",
    [
        npy(PASSES[:, None] * 1.0),
        text(table(PASSES)),
        text(table(PASSES[None])),
        text(table(PASSES, ["drive"])),
        text(table(PASSES, ["drive"], index=True)),
        text(table(np.c_[POWERS[:, 0], PASSES], ["time", "drive"])),
        text(table(np.c_[POWERS[:, 0], PASSES], ["speed", "seq_index"])),
    ],
)
def test_a_pass_starts_wherever_its_number_changes(passes):
    assert np.flatnonzero(read_sweeps(npy(POWERS), passes).opens_pass).tolist() == OPENINGS


def test_a_table_may_bring_its_own_passes():
    sweeps = read_sweeps(text(table(np.c_[PASSES, POWERS], ["pass", *NAMES])))
    assert_allclose(sweeps.powers, POWERS)
    assert np.flatnonzero(sweeps.opens_pass).tolist() == OPENINGS


@pytest.mark.parametrize(
    ("values", "unit", "expected", "said"),
    [
        (POWERS, None, POWERS, "in linear units, which the file does not state"),
        (100 * POWERS - 90, None, 10 ** (10 * POWERS - 9), "in dB, which the file does not state"),
        (100 * POWERS, "db", 10 ** (10 * POWERS), "in dB, as `beam_unit` says"),
    ],
)
def test_the_unit_is_stated_and_can_be_set(values, unit, expected, said):
    sweeps = read_sweeps(npy(values), None, SweepOptions(unit))
    assert_allclose(sweeps.powers, expected)
    assert said in " ".join(sweeps.report)


@pytest.mark.parametrize(
    ("shape", "layout", "read", "said"),
    [
        ((900, 64), None, (900, 64), "Each row"),
        ((100, 17), None, (100, 17), "Each row"),
        ((30, 64), None, (30, 64), "Each row"),
        ((64, 100), "sweep-rows", (64, 100), ""),
        ((30, 64), "sweep-columns", (64, 30), ""),
    ],
)
def test_rows_are_sweeps_unless_a_setting_turns_the_table(shape, layout, read, said):
    sweeps = read_sweeps(npy(np.ones(shape)), None, SweepOptions(layout=layout, force=True))
    assert sweeps.powers.shape == read and said in " ".join(sweeps.report)


def test_a_sweep_with_a_missing_power_is_dropped_and_the_next_opens_its_pass():
    sweeps = read_sweeps(text(table(with_cell(np.nan, row=5))), npy(PASSES))
    assert_allclose(sweeps.powers, np.delete(POWERS, 5, axis=0))
    assert np.flatnonzero(sweeps.opens_pass).tolist() == [0, 5, 8]
    assert "beam 4 of sweep 6" in " ".join(sweeps.report)


def test_a_power_of_zero_is_raised_to_the_least():
    assert read_sweeps(npy(with_cell(0))).powers[2, 3] == POWERS.min()


class Trap:
    def __reduce__(self):
        return pytest.fail, ("unpickled",)


@pytest.mark.parametrize(
    ("powers", "passes", "message"),
    [
        (npy(np.array([Trap()])), None, "is not opened"),
        (npy(POWERS), npy(np.array([Trap()])), "is not opened"),
        (DataFile("a.pkl", pickle.dumps(Trap())), None, "not opened"),
        (DataFile("a.npy", npy(POWERS).content[:-9]), None, "cut short"),
        (claiming((10**9, 64)), None, "the limit is 10,000,000"),
        (npy(np.ones((300, 300))), None, "the limit is 256"),
        (npy(POWERS[0]), None, "shape 8"),
        (npy(POWERS * 1j), None, "complex"),
        (npy(np.array([["a"]])), None, "no plain array"),
        (npy(0 * POWERS), None, "all zero"),
        (npy(with_cell(-0.001)), None, "too small for dB"),
        (npy(np.where(np.arange(8) == 2, np.nan, POWERS)), None, "about 7 of the 8 beams"),
        (text(table(np.where(np.arange(8) == 2, np.nan, POWERS))), None, "at beam 3"),
        (text(""), None, "is empty"),
        (text("[1,2,3,4,5]\n" + "[" * 200_000), None, "does not end"),
        (text(",".join(NAMES)), None, "no rows"),
        (text(table() + "0.1,0.2\n"), None, "Line 13 .* has 2 cells, and most have 8"),
        (text(table().replace(str(POWERS[0, 1]), "high")), None, "Line 1 has 'high'"),
        (npy(POWERS), npy(PASSES[1:]), "12 sweeps of powers and 11 pass numbers"),
        (npy(POWERS), npy(POWERS), "one number a sweep"),
        (npy(POWERS), npy(np.r_[np.nan, PASSES[1:]]), "Sweep 1 has no pass number"),
        (npy(POWERS), npy(np.arange(12)), "No pass has a second sweep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_names_the_cause(powers, passes, message):
    with pytest.raises(InputError, match=message):
        read_sweeps(powers, passes)


@pytest.fixture
def scenario_folder(tmp_path):
    """A folder as DeepSense lays it out, and a function that writes its index."""
    folder = tmp_path / "Scenario1"
    (folder / "unit1").mkdir(parents=True)
    for k, sweep in enumerate(POWERS):
        np.savetxt(folder / "unit1" / f"power_{k}.txt", sweep)

    def index(first="./unit1/power_0.txt"):
        paths = [first, *(f"./unit1/power_{k}.txt" for k in range(1, 12))]
        columns = {"index": range(1, 13), "unit1_rgb": "./unit1/a.jpg", "unit1_pwr_60ghz": paths}
        pd.DataFrame(columns | {"seq_index": PASSES}).to_csv(folder / "scenario1.csv", index=False)
        return DataFile.open(folder / "scenario1.csv")

    return folder, index


@pytest.mark.parametrize("first", ["./unit1/power_0.txt", r"unit1\power_0.txt"])
def test_deepsenses_index_brings_its_powers_and_passes(scenario_folder, first):
    sweeps = read_sweeps(scenario_folder[1](first))
    assert_allclose(sweeps.powers, POWERS)
    assert np.flatnonzero(sweeps.opens_pass).tolist() == OPENINGS


def test_an_index_opens_nothing_outside_its_folder(scenario_folder):
    folder, index = scenario_folder
    outside = folder.parent / "outside.txt"
    np.savetxt(outside, POWERS[0])
    (folder / "link.txt").symlink_to(outside)
    for path in ("../outside.txt", r"..\outside.txt", str(outside), "C:/outside.txt", "link.txt"):
        with pytest.raises(InputError, match=r"Row 1 .* outside its folder"):
            read_sweeps(index(path))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "is missing"),
        ("1 2 3", "8 powers where the first file has 3"),
        ("x", "not a list"),
        ("1 " * 6000, "larger than the limit"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_file_of_powers_is_named(scenario_folder, content, message):
    folder, index = scenario_folder
    if content:
        (folder / "odd.txt").write_text(content)
    with pytest.raises(InputError, match=message):
        read_sweeps(index("odd.txt"))


def test_an_uploaded_index_follows_no_path_but_serves_as_passes(scenario_folder, monkeypatch):
    folder, index = scenario_folder
    monkeypatch.chdir(folder)
    upload = DataFile("scenario1.csv", index().content)
    with pytest.raises(InputError, match="an upload cannot bring them"):
        read_sweeps(upload)
    assert read_sweeps(npy(POWERS), upload).opens_pass.sum() == 3


CELLS = st.sampled_from(
    ["1", "0", "-3.5", "2,5", "nan", "-inf", "1e999", "", '"', "pass", "#", "["]
)


@seeded(200)
@given(st.lists(st.lists(CELLS, max_size=4), max_size=5), st.sampled_from(",; \t"))
def test_any_text_gives_sound_sweeps_or_an_input_error(rows, separator):
    file = text("\n".join(map(separator.join, rows)))
    for files in ((file,), (npy(POWERS), file)):
        with contextlib.suppress(InputError):
            sweeps = read_sweeps(*files)
            assert np.isfinite(np.log(sweeps.powers)).all() and min(sweeps.powers.shape) > 1
            assert sweeps.opens_pass[0] and not sweeps.opens_pass.all()
