"""The powers themselves: which are missing, and in what unit they are."""

import re

import numpy as np

from beamcore.errors import InputError, counted
from beamcore.io.sweeps.context import SweepReading, check_beams
from beamcore.io.sweeps.roles import units_in, words_in
from beamcore.io.tables.units import DECIBELS, as_choices, in_words
from beamcore.physics.types import Flags, Reals

POWER_UNITS = ("linear", *DECIBELS)
_MOST_DB = 300
_USUALLY_DB = re.compile(r"(?:[rt]x)?(?:si?nr|cnr|rssi|rsr[pq]|(?:path)?loss)s?")
_REMARKED_DB = re.compile(r"(?:^|\bin|units?|powers?)\W*db[mw]?\b(?!\W*\d)", re.I | re.M)
_REMARKED_LOSS = re.compile(r"^\W*path ?loss\W*(?:in )?db\W*$", re.I | re.M)
_PARTS_OF_A_DB = re.compile(
    r"(?:quarters?|half|halves|tenths?|0[.,]\d+)[ _-]?(?:of a )?db|dbm? ?[/x×*] ?\d", re.I
)
#: In dB, a usual sweep's best beam is above the first, and stands out by less than the second.
_FAINTEST_DB, _DEEPEST_DB = 3, 70
_LEAST_USUAL_DBM = -140


def whole_sweeps(values: Reals, reading: SweepReading) -> Flags:
    """The sweeps with every power known. In any other, the best beam could be a missing one."""
    sweeps, beams = values.shape
    check_beams(beams)
    if min(sweeps, beams) < 2:
        raise InputError(
            f"The file holds {counted(sweeps, 'sweep')} of {counted(beams, 'beam')}. Tracking "
            "needs the power of several beams, measured again and again. If a row is one beam of "
            "one sweep, name the columns sweep, beam and power."
        )
    known = values < np.inf
    # A logger's "not heard" may be 0 or −999 among powers such as −70 dBm.
    usual = known & (values != 0) & ((np.abs(values) < 999) | np.isinf(values))
    if usual.any() and values[usual].max() < -25 and np.isfinite(values[usual]).any():
        known = usual
    elif usual.any() and values[usual].min() > -_MOST_DB:
        known &= (values > -999) | np.isinf(values)
    whole = np.asarray(known.all(axis=1))
    if not whole.all():
        sweep, beam = np.argwhere(~known)[0] + 1
        where = f"the first at beam {beam} of sweep {sweep:,}"
        if 2 * whole.sum() < sweeps:
            raise too_few_beams(np.median(known.sum(axis=1)), beams, f", {where}")
        reading.note(f"Dropped {(~whole).sum():,} of the sweeps for a missing power, {where}.")
    return whole


def too_few_beams(usual: float, beams: int, where: str = "") -> InputError:
    return InputError(
        f"Most sweeps have a missing power{where}. A sweep has about {usual:.0f} of the {beams} "
        "beams, as when reports list only the strongest few, and a tracker may probe any beam. "
        "Log every beam, fill in the rest with the noise floor, or leave out a beam that is dead."
    )


def to_linear(values: Reals, heading: str, remarks: str, reading: SweepReading) -> Reals:
    """Powers above zero."""
    words = " ".join(words_in(heading))
    unit = _unit(values, heading, remarks, reading)
    if unit == "linear" and (values < 0).any():
        raise InputError("A linear power cannot be negative. Set `beam_unit` to db.", "beam_unit")
    is_loss = re.search(r"loss\b|attenuation|\bpl\b", words) or _REMARKED_LOSS.search(remarks)
    if unit != "linear" and is_loss and (values >= 0).all():
        reading.note("They are losses, so the least is the strongest.")
        values = -values
    elif unit == "linear" and re.search("amplitude|magnitude", words):
        reading.note("They are named as amplitudes, so they are squared.")
        values = values**2
    powers = values if unit == "linear" else 10 ** (values * DECIBELS[unit] / 10)
    heard = powers[powers > 0]
    if not heard.size or np.abs(10 * np.log10([heard.min(), heard.max()])).max() > _MOST_DB:
        raise InputError(
            f"The powers are all zero, or reach beyond ±{_MOST_DB} dB. Check `beam_unit`.",
            "beam_unit",
        )
    if zeros := powers.size - heard.size:
        reading.note(f"Raised {zeros:,} of the powers from zero to the least of the others.")
    return np.maximum(powers, heard.min())


def _unit(values: Reals, heading: str, remarks: str, reading: SweepReading) -> str:
    if _PARTS_OF_A_DB.search(f"{heading} {remarks}") and not (values % 1 > 0).any():
        heading = remarks = ""  # the dB that they mention is not the unit
    stated = [unit for unit in units_in(heading) if unit in POWER_UNITS]
    if unit := reading.options.unit:
        reason = "as `beam_unit` says"
    elif stated and (stated[0] != "linear" or values.min() >= 0):
        unit, reason = stated[0], "as the file says"
    elif "db" in (possible := _possible_units(values, heading)) and _REMARKED_DB.search(remarks):
        unit, reason = "db", "as the file says"
    else:
        unit, reason = possible[0], "which the file does not state. To change it, set `beam_unit`"
        if len(possible) > 1:
            text = f"The powers run from {values.min():.4g} to {values.max():.4g}."
            reading.ask(f"{text} What is their unit?", "beam_unit", as_choices(possible))
    reading.note(f"Powers are in {in_words(unit)}, {reason}.")
    return unit


def _possible_units(values: Reals, heading: str) -> list[str]:
    finite = values[np.isfinite(values)]
    size, is_whole = np.abs(finite).max(initial=0), (finite == finite.round()).all()
    weakest, best = np.median(values.min(axis=1)), np.median(values.max(axis=1))
    is_shallow = best - weakest <= _DEEPEST_DB
    steps = [u for u, db in DECIBELS.items() if size * db <= _MOST_DB and (is_whole or db == 1)]
    if values.min() < 0:
        if size < 1:
            raise InputError(
                "Some powers are negative, yet all are too small for dB. If they are linear, give "
                "them with their noise floor left in. Otherwise set `beam_unit` to db.",
                "beam_unit",
            )
        is_dbm = is_shallow and weakest >= _LEAST_USUAL_DBM and values.max() <= 0
        return ["db"] if is_dbm or not steps else steps
    if best < _FAINTEST_DB:
        return ["linear"]
    # A linear SNR falls to about 1 in the beams that miss the mobile.
    is_named = any(map(_USUALLY_DB.fullmatch, words_in(heading)))
    if is_named and steps == ["db"] and is_shallow and weakest > _FAINTEST_DB:
        return steps
    return [*steps, "linear"]
