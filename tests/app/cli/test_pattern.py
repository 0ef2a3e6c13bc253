import json
import re

import numpy as np
import pytest

from beamcore_app.ui.assets import HOME

MAST = HOME / "examples" / "mast.toml"


def row(ran, label):
    [line] = [line for line in ran.out.splitlines() if line.startswith(label)]
    return [float(cell.replace("−", "-")) for cell in re.findall(r"−?\d+\.\d+", line)]


def test_it_prints_the_figures_beside_the_ideal_arrays(cli):
    ran = cli("pattern --antennas 8 --taper hann")
    assert (ran.status, ran.err) == (0, "")
    assert row(ran, "Peak gain") == pytest.approx(10 * np.log10([6, 8]), abs=1e-3)
    assert row(ran, "Half-power width")[1] == pytest.approx(12.8025, abs=1e-3)
    assert row(ran, "Highest sidelobe")[1] == -12.797
    assert "no grating lobes" in ran.out
    assert "A grating lobe is at −30.00°" in cli("pattern --spacing 1 --beam-deg 30").out


def test_with_element_errors_it_gives_the_spread_and_the_mean_pattern(cli):
    flags = "pattern --antennas 20 --element-phase-error-deg 15"
    q, gain = np.exp(-(np.radians(15) ** 2)), json.loads(cli(f"{flags} --json").out)["figures"]
    mean, deviation, low, high = gain["gain_db"].values()
    assert mean == pytest.approx(10 * np.log10(20 * q + 1 - q), abs=0.015)
    assert low < mean < high and high - low == pytest.approx(3.3 * deviation, rel=0.15)
    ran = cli(f"{flags} --out -")
    assert "500 trials" in ran.err
    [null] = [cells for cells in ran.rows if float(cells["angle_deg"]) == 30]
    assert float(null["ideal_gain_db"]) == -60
    assert float(null["mean_gain_db"]) == pytest.approx(10 * np.log10(1 - q), abs=0.5)


def test_the_csv_of_a_tilted_array_has_two_cuts_in_the_worlds_angles(cli):
    rows = cli("pattern --element isotropic --beam-deg 0 --out -", MAST).rows
    assert [*rows[0]][-2:] == ["low_edge_gain_db", "high_edge_gain_db"]
    for cut, angle in (("azimuth", 0), ("elevation", -20)):
        top = max((r for r in rows if r["cut"] == cut), key=lambda r: float(r["gain_db"]))
        assert (float(top["angle_deg"]), float(top["gain_db"])) == (angle, 18.0618)


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--sidelobe-db 40", 2, "It needs --taper taylor or chebyshev"),
        ("--bandwidth-mhz 400", 2, "needs --carrier-ghz"),
        ("--beam-elevation-deg 5", 2, "--rows above 1"),
        ("--rows 4 --tilt-deg 20 --beam-elevation-deg 80", 2, "behind the tilted array"),
        ("--element-gain-error-db 1 --trials 200000", 2, "at most 100,000"),
        ("--angle-deg 20 --trials 5", 0, "does not depend on --angle-deg, --trials"),
    ],
)
def test_a_flag_that_cannot_shape_the_pattern_is_named(cli, flags, status, words):
    ran = cli(f"pattern {flags}")
    assert ran.status == status and words in ran.err


def test_a_run_shows_its_budget_line_by_line_and_its_rates_in_mbps(cli):
    ran = cli("run --slots 5 --trackers beam-pair", MAST)
    labels = "Transmit", "Path loss", "Element gain", "Thermal", "Noise figure", "SNR at one"
    power, path, element, thermal, figure, snr = (row(ran, label)[-1] for label in labels)
    assert snr == pytest.approx(power + path + element - thermal - figure, abs=0.011)
    summary = json.loads(cli("run --slots 5 --json", MAST).out)
    assert summary["link_budget"]["snr_db"] == pytest.approx(snr, abs=0.005)
    assert summary["link_budget"]["range_m"] == pytest.approx(500**0.5)
    assert summary["capacity_mbps"] == pytest.approx(400 * np.log2(1 + 64 * 10 ** (snr / 10)), 1e-3)
    first, *_ = cli("run --slots 5 --out -", MAST).rows
    assert float(first["rate_mbps"]) == pytest.approx(400 * float(first["rate"]))
