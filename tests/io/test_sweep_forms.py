"""One set of sweeps, in the forms that the field saves, and tables that are no sweeps at all."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from beamcore import InputError, Scenario, Simulation
from beamcore.io.source import DataFile
from beamcore.io.sweeps import SweepOptions, read_sweeps
from beamcore.scenario.recording import what_was_read
from tests.helpers import lobes_db, mat, npy, npz

pytestmark = pytest.mark.filterwarnings("error")

RANDOM = np.random.default_rng(1)
DB = lobes_db()
LINEAR = 10 ** (DB / 10 + 5)
ANGLES = np.linspace(-60, 30, 16)
TIMES = np.cumsum(RANDOM.uniform(0.07, 0.13, 24)).round(3)
STAMPS = [f"2025-05-14T10:00:{second:06.3f}" for second in TIMES]
SWEEP, BEAM = np.indices(DB.shape).reshape(2, -1)
CELLS = DB.ravel()


def text(content):
    return DataFile("sweeps.csv", content.encode())


def csv(frame, shuffled=False, **options):
    frame = frame.sample(frac=1, random_state=3) if shuffled else frame
    return text(frame.to_csv(**{"index": False} | options))


def wide(name="beam_{}_dbm", marks=range(16), values=DB, **before):
    powers = pd.DataFrame(values, columns=[name.format(mark) for mark in marks])
    return pd.concat([pd.DataFrame(before, powers.index), powers], axis=1)


def bare(*columns, **options):
    return csv(pd.DataFrame(np.column_stack(columns)), header=False, **options)


def long(**columns):
    return pd.DataFrame(columns or {"sweep": SWEEP, "beam": BEAM, "power_dbm": CELLS})


def beside(frame, other, column, labels):
    """Two tables as one, whose rows take turns."""
    parts = [part.assign(**{column: k}) for k, part in zip(labels, (frame, other), strict=True)]
    return pd.concat(parts).sort_index(kind="stable")


def weaker(frame):
    return frame.assign(**{name: frame[name] - 9 for name in frame if "dbm" in name})


def listed(spell, **others):
    return csv(pd.DataFrame(others | {"powers_dbm": list(map(spell, DB))}))


def read(file, passes=None, **options):
    return read_sweeps(file, passes, SweepOptions(**options))


def assert_clean(sweeps, expected=DB):
    levels = 10 * np.log10(sweeps.powers)
    assert_allclose(levels - levels[0, 0], expected - expected[0, 0], atol=1e-3)


BY_BEAM = long().sort_values(["beam", "sweep"])
FORMS = {
    "long": csv(long()),
    "long, shuffled": csv(long(), shuffled=True),
    "long, beam by beam": csv(BY_BEAM),
    "long, last row first": csv(long()[::-1]),
    "long, with pandas' index": csv(long(), index=True),
    "long, with decimal commas": csv(long(), sep=";", decimal=","),
    "long, among other columns": csv(
        long(
            id=range(384),
            Timestamp=np.array(STAMPS)[SWEEP],
            lat=47 + SWEEP / 1e4,
            speed=RANDOM.normal(9, 1, 384),
            state="ok",
            tx_power_dbm=20,
            SSB_Index=BEAM + 1,
            best_beam=DB.argmax(axis=1)[SWEEP],
            RSRP=CELLS,
            noise_dbm=RANDOM.normal(-90, 1, 384),
        ),
        shuffled=True,
    ),
    "long, a time for each row": csv(
        long(t=TIMES[SWEEP] + BEAM / 1000, sector=BEAM, snr=CELLS + 85), shuffled=True
    ),
    "long, a clock of whole seconds": csv(long(time=SWEEP // 10, beam=BEAM, rssi=CELLS)),
    "long, a counter that wraps": csv(long(sfn=SWEEP % 20, beam=BEAM, rssi=CELLS)),
    "long, no sweep's number": csv(long(beam_id=BEAM, rss=CELLS)),
    "long, no number and any order of beams": csv(
        long().sample(frac=1, random_state=0).sort_values("sweep").drop(columns="sweep")
    ),
    "long, named beams": csv(long(seq=SWEEP, beam=[f"B{k}" for k in BEAM], pwr=CELLS), True),
    "long, as pandas melts it": csv(wide("rsrp_{}", time=TIMES).melt("time")),
    "long, as R pivots it": csv(long(t=TIMES[SWEEP], name=[f"V{k}" for k in BEAM], value=CELLS)),
    "long, beams in words": csv(long(t=SWEEP, beam=np.array([*"qwertyuiopasdfgh"])[BEAM], p=CELLS)),
    "long, with a countdown": csv(long(swp=SWEEP, cdown=15 - BEAM, sec=BEAM, snr=CELLS + 85)),
    "long, sweeps sorted as text": csv(long().sort_values("sweep", key=lambda k: k.astype(str))),
    "long, in other words": csv(long(Messung=SWEEP, Strahl=BEAM, Pegel=CELLS)),
    "long, no header": bare(TIMES[SWEEP], BEAM, CELLS),
    "long, no header and shuffled": bare(TIMES[SWEEP], BEAM, CELLS, shuffled=True),
    "long, an array": npy(long().to_numpy()),
    "long, MATLAB's vectors": mat(t=TIMES[SWEEP], beam=BEAM, rsrp=CELLS, fc=6e10),
    "long, one other end": csv(long(sweep=SWEEP, tx_beam=3, rx_beam=BEAM, dbm=CELLS)),
    "a time first": bare(TIMES, DB),
    "a time first, once blank": bare(np.r_[np.nan, TIMES[1:]], DB),
    "a time among numbered names": csv(wide("Var{}", range(17), np.c_[TIMES, DB])),
    "a pass and a position first": bare(SWEEP[::16] // 9, 47 + TIMES / 1e4, DB),
    "the best power last": bare(DB, DB.max(axis=1)),
    "a time last": bare(DB, 1.7e9 + TIMES),
    "a counter and a time": bare(np.arange(7, 31), TIMES, DB, sep=" "),
    "a time beside small powers": bare(TIMES / 10, LINEAR),
    "a time in an array": npy(np.c_[TIMES, LINEAR]),
    "dates and no header": csv(wide(when=STAMPS), header=False),
    "wide, shuffled": csv(wide(time_s=TIMES), shuffled=True),
    "wide, newest first": csv(wide(timestamp=STAMPS)[::-1]),
    "wide, with a random id": csv(wide(id=RANDOM.permutation(24))),
    "wide, with what it found": csv(wide(beam=DB.argmax(axis=1), angle=TIMES, max_dbm=DB.max(1))),
    "wide, with the mobile's angle": csv(wide("rss_{}", ue_angle=TIMES)),
    "wide, sorted by text": csv(wide(file=[f"s{k}.txt" for k in range(24)]).sort_values("file")),
    "wide, over its means": csv(pd.concat([wide(), wide().agg(["mean", "max"])]), index=True),
    "a pivot with margins": csv(
        long().pivot_table("power_dbm", "sweep", "beam", margins=True), index=True
    ),
    "pandas' pivot": csv(long().pivot(index="sweep", columns="beam"), index=True),
    "on its side, sorted as text": csv(wide().T.sort_index(), index=True),
    "numbered from 401": csv(wide("rss_{}", range(401, 417))),
    "hexadecimal": csv(wide("0x{:02X}")),
    "wide, with phases": csv(wide().join(wide("phase_{}", values=DB[::-1] / 30))),
    "sorted as text": csv(wide().sort_index(axis=1)),
    "numbers sorted as text": csv(wide("{}").sort_index(axis=1)),
    "reversed": csv(wide("Beam-{}", range(1, 17)).iloc[:, ::-1]),
    "lettered": csv(wide("{}", "ABCDEFGHIJKLMNOP")),
    "one name for all": csv(wide("rssi")),
    "one name, as pandas saves it again": csv(wide("p{}", ["", *(f".{k}" for k in range(1, 16))])),
    "R's row numbers": csv(wide("V{}"), index=True, index_label=False),
    "a padded title": text("Time series 7" + "," * 15 + "\n" + bare(DB).text()),
    "a dated title": text("2025-05-14 north gate\n" + bare(DB).text()),
    "a row for each beam": csv(wide("sweep_{}", range(24), DB.T, beam=range(16)), shuffled=True),
    "a list in a cell": listed(lambda row: row.tolist(), frame=range(24)),
    "a list alone": listed(lambda row: row.tolist()),
    "a list as NumPy prints it": listed(str, time=STAMPS, position="[47.3, 8.5, 400]"),
    "a list of NumPy's scalars": listed(list, frame=range(24)),
    "a list with semicolons": listed(lambda row: ";".join(map(str, row)), frame=range(24)),
    "a list with bars": listed(lambda row: "|".join(map(str, row)), ts=TIMES),
    "a list with spaces": listed(lambda row: " ".join(map(str, row)), frame=range(24)),
    "a list without quotes": text(
        listed(lambda row: row.tolist(), t=TIMES).text().replace('"', "")
    ),
    "an array as NumPy prints it": text(str(DB)),
    "SNR": csv(wide("snr_{}", values=DB + 85)),
    "dB in the cells": csv(wide("b{}", values=DB + 85), float_format="%.2f dB"),
    "dB in a remark": text("# powers in dB\n" + bare(DB + 85).text()),
    "linear SNR": csv(wide("snr_{}", values=LINEAR * 1e4)),
    "linear by name": csv(wide("beam{}_mW", values=LINEAR * 100)),
    "amplitudes": csv(wide("amplitude{}", values=LINEAR**0.5)),
    "path loss": csv(wide("path_loss_{}", values=20 - DB)),
    "MATLAB": mat(rss_dbm=DB, fc=6e10, t=TIMES, note="north gate", position=np.ones((24, 3))),
    "MATLAB, on its side": mat(False, snr=DB.T + 85, t=TIMES),
    "MATLAB, in a struct": mat(data={"setup": {"fc": 6e10}, "P": LINEAR.astype("f4")}),
    "MATLAB, in cells": mat(sweeps=np.array([*DB, None], object)[:-1]),
    "MATLAB, in structs": mat(
        log=np.array(list(zip(TIMES, DB, strict=True)), [("t", "O"), ("p", "O")])
    ),
    "an archive, with the beams' numbers": npz(p=DB[:, ::-1], beam_ids=np.arange(16)[::-1]),
    "an archive": npz(powers=DB, time=TIMES, note=np.array("north gate")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_sweeps(form):
    sweeps = read(FORMS[form])
    assert_clean(sweeps)
    assert sweeps.opens_pass.sum() == 1 and sweeps.angles_deg is None


SPELLED = [f"{angle:g}" for angle in ANGLES]
WITH_ANGLES = {
    "the header": csv(wide("{}", ANGLES)),
    "the header, from right to left": csv(wide("{}", ANGLES).iloc[:, ::-1]),
    "the header, after a time": csv(wide("{}", SPELLED, time_s=TIMES)),
    "the header, after an index": csv(wide("{}°", SPELLED), index=True),
    "the header, in radians": csv(wide("{}", np.radians(ANGLES).round(6))),
    "the header, from 0 to 360": csv(wide("{}deg", ANGLES % 360)),
    "the first row, as numpy.savetxt writes it": bare(np.r_[[ANGLES], DB], float_format="%.18e"),
    "the header, bare from 0 to 360": csv(wide("{:g}", ANGLES % 360)),
    "as R names them": csv(wide("X{}", [angle.replace("-", ".") for angle in SPELLED])),
    "a long table's labels": csv(long(t=SWEEP, beam=[f"az{a:+g}" for a in ANGLES[BEAM]], p=CELLS)),
    "a comment": text("# " + csv(wide("{}", SPELLED)).text()),
    "the header, over units": text(f"{','.join(SPELLED)}\n{'dB,' * 15}dB\n" + bare(DB + 85).text()),
    "names": csv(wide("az_{}_dbm", SPELLED).sort_index(axis=1)),
    "identifiers": csv(
        wide("p_{}", [f"{a:+g}".replace("-", "m").replace("+", "p") for a in ANGLES])
    ),
    "an array's first row": npy(np.block([[np.zeros(1), ANGLES], [TIMES[:, None], DB]])),
    "a long table": csv(long(t=TIMES[SWEEP], azimuth_deg=ANGLES[BEAM], rsrp=CELLS), shuffled=True),
    "a long table, beside numbers": csv(
        long(sweep=SWEEP, beam=BEAM * 5 % 16, angle=ANGLES[BEAM], dbm=CELLS)
    ),
    "the first column": csv(wide("{}", TIMES, DB.T, angle_deg=ANGLES)),
    "the first column, unnamed": bare(ANGLES, DB.T),
    "a list": listed(lambda row: row.tolist(), angles=str(ANGLES.tolist())),
    "a variable": mat(P=DB.T[::-1], beam_angles=ANGLES[::-1]),
}


@pytest.mark.parametrize("form", WITH_ANGLES)
def test_angles_in_the_file_are_the_beams_directions(form):
    sweeps = read(WITH_ANGLES[form], layout="sweep-columns" if "first column" in form else None)
    assert_clean(sweeps)
    assert_allclose(sweeps.angles_deg, ANGLES, atol=1e-3)


def test_the_mobile_is_at_the_files_angle_and_bayes_follows_it_to_the_far_side():
    uneven = -80 + 70 * np.linspace(0, 1, 16) ** 1.2
    scenario = Scenario(beam_powers=csv(wide("{}", uneven, lobes_db(80))), trackers="bayes")
    slots = list(Simulation(scenario.replace(antennas=12, beam_span_deg=10)))
    assert_allclose([slot.true_deg[0] for slot in slots], uneven[lobes_db(80).argmax(axis=1)])
    assert np.mean([slot.trackers["bayes"].loss_db[0] for slot in slots[1:]]) < 3
    assert "from −80° to −10°" in what_was_read(scenario)[-1]


RX = long(sweep=SWEEP, rx_beam=BEAM, power_dbm=CELLS)
BOTH_ENDS = beside(RX, weaker(RX), "tx_beam", (0, 1))
OTHER = lobes_db(seed=1)[::-1]
CHOICES = {
    "both ends": (csv(BOTH_ENDS), "rx_beam"),
    "both ends, shuffled": (csv(BOTH_ENDS, shuffled=True), "rx_beam"),
    "both ends, in the names": (
        csv(wide("tx0_rx{}_dbm").join(weaker(wide("tx1_rx{}_dbm")))),
        "rx",
    ),
    "one end in rows": (
        csv(
            beside(
                *(f(wide("rx{}_dbm", t=TIMES)) for f in (weaker, pd.DataFrame)), "tx_beam", (0, 1)
            )
        ),
        "rx",
    ),
    "a grid": (csv(wide("az{}_el0_dbm").join(weaker(wide("az{}_el1_dbm")))), "az"),
    "a cube": (npy(np.stack([DB - 9, DB], axis=1)), "sweeps=1 beams=3"),
    "two arrays in columns": (
        csv(wide("array1_beam{}", values=OTHER).join(wide("array2_beam{}"))),
        "array2_beam#",
    ),
    "two mobiles in rows": (csv(beside(wide(values=OTHER), wide(), "ue", "ab")), "ue=b"),
    "two of something": (
        csv(beside(long().assign(power_dbm=OTHER.ravel()), long(), "k", (4, 7))),
        "k=7",
    ),
    "one array after the other": (
        csv(pd.concat([long().assign(panel=1, power_dbm=OTHER.ravel()), long().assign(panel=2)])),
        "panel=2",
    ),
    "two powers": (csv(long().assign(sinr=OTHER.ravel())), "power_dbm"),
    "a speed before the beams": (bare(RANDOM.uniform(1, 2, 24), LINEAR), "column 1=no"),
    "two tables": (mat(first=OTHER, X=DB), "X"),
    "two arrays and both ends": (
        csv(beside(BOTH_ENDS, weaker(BOTH_ENDS), "array", (1, 2))),
        "array=1,rx_beam",
    ),
}


@pytest.mark.parametrize("form", CHOICES)
def test_one_setting_says_which_part_to_play(form):
    file, pick = CHOICES[form]
    with pytest.raises(InputError, match="`beam_pick`") as error:
        read(file)
    for answer, question in zip(pick.split(","), error.value.questions, strict=True):
        assert question.setting == "beam_pick" and answer in question.choices
    assert_clean(read(file, pick=pick))


def test_a_word_of_a_choice_will_do_and_one_that_is_none_is_refused():
    assert_clean(read(csv(BOTH_ENDS), pick="RX"))
    with pytest.raises(InputError, match="'rx', and the file offers no such choice"):
        read(csv(wide()), pick="rx")


def test_a_grid_of_beams_is_called_one():
    with pytest.raises(InputError, match="grid of 16 × 2 in azimuth and elevation"):
        read(CHOICES["a grid"][0])


def test_a_long_table_has_passes_in_which_the_sweeps_are_numbered_afresh():
    frame = long().assign(sweep=SWEEP % 12, seq_index=SWEEP // 12)
    own, given = read(csv(frame, shuffled=True)), read(csv(long()), npy(np.arange(24) // 12))
    for sweeps in (own, given, read(csv(long()), npy(SWEEP // 12))):
        assert_clean(sweeps)
        assert np.flatnonzero(sweeps.opens_pass).tolist() == [0, 12]


@pytest.mark.parametrize("columns", [["sweep", "beam", "power_dbm"], ["beam", "power_dbm"]])
def test_a_lost_row_costs_only_its_own_sweep(columns):
    sweeps = read(csv(long().drop(index=[0, 1, 5 * 16])[columns]))
    assert_clean(sweeps, np.delete(DB, [0, 5], axis=0))


@pytest.mark.parametrize("mark", [0, -999, 2**31 - 1])
def test_a_placeholder_among_dbm_is_a_missing_power(mark):
    odd = DB[3, 9] == DB
    assert_clean(read(npy(np.where(odd, mark, DB))), DB[~odd.any(axis=1)])


@pytest.mark.parametrize(
    "file", [csv(wide("rss{}", range(12), DB[:, :12], angle=TIMES)), npz(p=DB[:, :12], aoa=TIMES)]
)
def test_an_angle_for_each_row_that_may_be_the_mobiles_is_asked_about(file):
    with pytest.raises(InputError, match="the mobile's or a beam's"):
        read(file)
    sweeps = read(file, layout="sweep-rows")
    assert_clean(sweeps, DB[:, :12])
    assert sweeps.angles_deg is None


@pytest.mark.parametrize("count", [2, 3, 5, 9])
@pytest.mark.parametrize("way", [1, -1])
def test_in_a_few_sweeps_a_beam_that_only_rises_or_falls_is_no_clock(count, way):
    for powers in (DB, LINEAR):
        assert_clean(read(npy(powers[:count][::way]), layout="sweep-rows"), DB[:count][::way])


def test_of_a_beam_that_is_measured_again_the_strongest_counts():
    sweeps = read(csv(beside(weaker(long()), long(), "k", (0, 0))))
    assert_clean(sweeps)
    assert "384 rows have a beam of their sweep again" in " ".join(sweeps.report)


def test_a_long_recording_on_its_side_is_turned():
    assert_clean(read(npy(lobes_db(10_001).T), layout="sweep-columns"), lobes_db(10_001))


def test_the_report_names_the_columns_and_the_shape():
    said = " ".join(read(FORMS["long, among other columns"]).report)
    for fact in ("24 sweeps of 16 beams", "is long", "'SSB_Index'", "are 'RSRP'", "by 'Timestamp'"):
        assert fact in said
    assert "Not taken as powers: 1 column, column 1" in " ".join(read(FORMS["a time first"]).report)


@pytest.mark.parametrize(
    "file", [npy(DB + 85), *(csv(wide("snr{}", values=LINEAR * gain)) for gain in (100, 800))]
)
def test_where_names_and_values_leave_the_unit_in_doubt_it_is_asked(file):
    with pytest.raises(InputError, match="What is their unit") as question:
        read(file)
    assert question.value.setting == "beam_unit"


PATTERN = lobes_db(3, 91)[1] + 85
NONSENSE = {
    "noise": (npy(RANDOM.normal(-70, 5, (50, 32))), "best beam leaps by"),
    "noise in a few beams": (npy(RANDOM.normal(-70, 5, (200, 6))), "best beam leaps by"),
    "beams in no order": (npy(DB[:, RANDOM.permutation(16)]), "second-best of 16 beams"),
    "sweeps in no order": (npy(RANDOM.permutation(lobes_db(200))), "best beam leaps by"),
    "two mobiles in turn": (npy(np.stack([DB, OTHER], 1).reshape(-1, 16)), "best beam leaps by"),
    "a clock among the beams": (bare(DB[:, :8], TIMES, DB[:, 8:]), "beam 9 goes steadily"),
    "ranked by strength": (csv(wide(values=-np.sort(-DB))), "ranked by strength"),
    "no minus signs": (csv(wide("rssi_{}", values=-DB)), "a dip and no lobe"),
    "phase shifters' settings": (npy(RANDOM.integers(1, 3, (64, 32))), "best beam leaps by"),
    "a spectrum": (csv(wide("{}", range(2400, 2480, 5))), "headed 2400 to 2475"),
    "all the same": (npy(np.ones((30, 16))), "all beams are equal"),
    "positions": (npy(RANDOM.normal(0, 9, (99, 2)).cumsum(axis=0)), "only 2 columns"),
    "a pattern": (
        csv(long(pan=np.linspace(-90, 90, 91), snr=PATTERN, snr_low=PATTERN - 1)),
        "one row for each value of 'pan'",
    ),
    "a pattern, unnamed": (
        bare(np.linspace(-90, 90, 91), *(PATTERN - 90 + k for k in range(4))),
        "one row for each value of column 1",
    ),
}


@pytest.mark.parametrize("form", NONSENSE)
def test_what_does_not_look_like_sweeps_is_refused_unless_forced(form):
    file, seen = NONSENSE[form]
    with pytest.raises(InputError, match=f"not look like beam sweeps: .*{seen}") as refusal:
        read(file)
    assert refusal.value.setting == "beam_force"
    assert seen in " ".join(read(file, force=True).report)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (csv(long(angle_deg=ANGLES, gain_db=DB[9])), "pattern or a single sweep"),
        (csv(long(time=TIMES, lat=47 + TIMES, lon=8 + TIMES)), "No column holds powers"),
        (
            csv(long(time=TIMES, beam=DB.argmax(axis=1), rsrp=DB.max(axis=1))),
            "1 sweep of",
        ),
        (csv(long()[CELLS > -70]), "missing power"),
        (
            text(csv(wide().assign(note=["ok"] * 20 + ["@"] * 4)).text().replace("@", '"', 1)),
            "closed",
        ),
        (csv(wide("subcarrier_{}")), "No column holds powers"),
        (text("seq,beam,pwr\n" + "1,inf,-60\n2,inf,-61\n" * 9), "1 beam"),
        (listed(lambda row: row[row < -56].tolist(), t=TIMES), "not a list of 1. numbers"),
    ],
)
def test_a_table_without_whole_sweeps_names_the_cause(file, message):
    with pytest.raises(InputError, match=message):
        read(file)


def ideal(sines, antennas, beams, noise):
    """A real array's powers, with its nulls and sidelobes."""
    misses = sines[:, None, None] - ((2 * np.arange(beams) + 1) / beams - 1)[:, None]
    signal = np.exp(1j * np.pi * misses * np.arange(antennas)).mean(axis=2)
    errors = np.random.default_rng(0).normal(size=(*signal.shape, 2)) @ [1, 1j]
    return np.abs(signal + noise * errors) ** 2 + 1e-9


@pytest.mark.parametrize(("antennas", "beams"), [(8, 8), (16, 16), (16, 64), (64, 64)])
@pytest.mark.parametrize("noise", [0, 0.02, 0.1])
@pytest.mark.parametrize("way", [(-0.9, 0.9), (0.3, 0.3), (0.99, 0.7), (-0.8, -0.97)])
def test_true_sweeps_pass_whole_however_the_mobile_moves(antennas, beams, noise, way):
    powers = ideal(np.linspace(*way, 150), antennas, beams, noise)
    assert_allclose(read(npy(powers)).powers, powers)


def test_a_mobile_may_cross_several_beams_a_sweep_if_it_does_so_steadily():
    there = lobes_db(5, 32)
    assert len(read(npy(np.concatenate([there, there[-2:0:-1]] * 5))).powers) == 40


def test_sweeps_pass_though_the_mobile_is_mostly_behind_the_array():
    noise = np.random.default_rng(0).normal(-80, 0.4, (200, 16))
    assert len(read(npy(np.r_[noise, DB, noise])).powers) == 424


@pytest.fixture
def index(tmp_path):
    """A function that writes a DeepSense index, from columns of numbers of sweeps."""
    (tmp_path / "unit1").mkdir()
    for k, sweep in enumerate(LINEAR, 1):
        np.savetxt(tmp_path / "unit1" / f"mmWave_power_{k}.txt", sweep)

    def write(files, shuffled=False, **others):
        paths = {n: [f"./unit1/mmWave_power_{k + 1}.txt" for k in ks] for n, ks in files.items()}
        (tmp_path / "index.csv").write_text(csv(pd.DataFrame(others | paths), shuffled).text())
        return DataFile.open(tmp_path / "index.csv")

    return write


def test_a_shuffled_split_is_put_back_in_order(index):
    kept = np.flatnonzero(np.arange(24) % 4)
    for others in ({"index": kept, "seq_index": kept // 12}, {"seq_index": kept // 12}):
        sweeps = read(index({"unit1_pwr_60ghz": kept}, True, **others))
        assert_clean(sweeps, DB[kept])
        assert np.flatnonzero(sweeps.opens_pass).tolist() == [0, 9]


def test_a_split_that_keeps_few_sweeps_is_played_and_says_so(index):
    sweeps = read(index({"unit1_pwr_60ghz": [0, 7, 8, 16, 23]}))
    assert "as when a split keeps few" in " ".join(sweeps.report)


def test_an_index_of_four_arrays_asks_which(index):
    file = index({f"unit1_pwr{k + 1}": np.roll(range(24), k - 2) for k in range(4)}, seq_index=1)
    with pytest.raises(InputError, match="4 arrays") as question:
        read(file)
    assert_clean(read(file, pick=question.value.choices[2]))


@pytest.mark.parametrize("name", ["unit1_pwr_60ghz_{}", "x{}_unit1_pwr1", "beam{}"])
def test_each_sweep_of_a_challenges_windows_is_played_once(index, name):
    starts = np.r_[0:7, 11:20]
    sweeps = read(index({name.format(k + 1): starts + k for k in range(5)}, True))
    assert_clean(sweeps)
    assert np.flatnonzero(sweeps.opens_pass).tolist() == [0, 11]
