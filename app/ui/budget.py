"""A link budget line by line, as the page and the command both show it."""

from typing import NamedTuple

from beamcore import Scenario
from beamcore.simulation import capacity_mbps_of, link_budget_of

from .wording import short, signed, with_minus


class Line(NamedTuple):
    label: str
    number: str
    unit: str
    #: Whether it follows from the lines above it.
    total: bool = False


def budget_lines(scenario: Scenario) -> list[Line]:
    """There are none without a transmit power."""
    if not ((budget := link_budget_of(scenario)) and (band := scenario.band)):
        return []
    path = "Path loss of the first step's strongest ray"
    if budget.range_m is not None:
        path = f"Path loss over {short(budget.range_m)} m, exponent {scenario.path_loss_exponent:g}"
    array = f"Gain of {scenario.array.elements:,} elements"
    array += "" if scenario.array.taper.is_uniform else ", tapered"
    capacity = capacity_mbps_of(scenario)
    return [
        Line("Transmit power", _level(budget.tx_power_dbm), "dBm"),
        Line(path, signed(-budget.path_loss_db, 2), "dB"),
        Line("Element gain at broadside", signed(budget.element_gain_dbi, 2), "dBi"),
        Line("Signal at one antenna", _level(budget.received_dbm), "dBm", total=True),
        Line(
            f"Thermal noise in {band.bandwidth_mhz:,g} MHz", _level(budget.thermal_noise_dbm), "dBm"
        ),
        Line("Noise figure", signed(budget.noise_figure_db, 2), "dB"),
        Line("SNR at one antenna", _level(budget.snr_db), "dB", total=True),
        Line(array, signed(budget.array_gain_db, 2), "dB"),
        Line("SNR in the beam", _level(budget.beam_snr_db), "dB", total=True),
        Line("Capacity of the ideal array", short(capacity), "Mbit/s", total=True),
    ]


def _level(decibels: float) -> str:
    return with_minus(decibels, 2)
