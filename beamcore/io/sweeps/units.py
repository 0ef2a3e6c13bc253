"""Whether the powers are linear or in dB: by the user's word, then the file's, then the values."""

import re

import numpy as np

from beamcore.errors import InputError
from beamcore.io.sweeps.context import POWER_UNITS, ReadContext
from beamcore.io.sweeps.roles import words_in
from beamcore.physics.types import Reals

_MOST_DB = 300
_DB = re.compile(r"(?:\w{3,})?db[mw]?|dbi|dbfs")
_LINEAR = re.compile(r"lin|linear|[muμn]?w|watts?")
_USUALLY_DB = re.compile(r"(?:[rt]x)?(?:si?nr|cnr|rssi|rsr[pq]|(?:path)?loss)s?")
_LOSS = re.compile(r"(?:path)?loss|attenuation")
_AMPLITUDE = re.compile("amplitudes?|magnitudes?")
_REMARKED_DB = re.compile(r"(?:^|\bin|units?|powers?)\W*db[mw]?\b(?!\W*\d)", re.I | re.M)
#: In dB, a usual sweep's best beam is above the first, and stands out by less than the second.
_FAINTEST_DB, _DEEPEST_DB = 3, 70


def to_linear(values: Reals, heading: str, remarks: str, context: ReadContext) -> Reals:
    """Powers above zero."""
    words = words_in(heading)
    unit, reason = _unit(values, words, remarks, context)
    context.notes.append(f"Powers are {reason}")
    if unit == "linear" and (values < 0).any():
        raise InputError("A linear power cannot be negative. Set `beam_unit` to db.", "beam_unit")
    if unit == "db" and any(map(_LOSS.fullmatch, words)) and (values >= 0).all():
        context.notes.append("They are losses, so the least is the strongest.")
        values = -values
    elif unit == "linear" and any(map(_AMPLITUDE.fullmatch, words)):
        context.notes.append("They are named as amplitudes, so they are squared.")
        values = values**2
    powers = 10 ** (values / 10) if unit == "db" else values
    heard = powers[powers > 0]
    if not heard.size or np.abs(10 * np.log10([heard.min(), heard.max()])).max() > _MOST_DB:
        raise InputError(
            f"The powers are all zero, or reach beyond ±{_MOST_DB} dB. Check `beam_unit`.",
            "beam_unit",
        )
    if zeros := powers.size - heard.size:
        context.notes.append(
            f"Raised {zeros:,} of the powers from zero to the least of the others."
        )
    return np.maximum(powers, heard.min())


def without_placeholders(values: Reals) -> Reals:
    """With NaN for a logger's "not heard", such as 0 or −999, among powers such as −70 dBm."""
    odd = (values == 0) | (np.isfinite(values) & (np.abs(values) >= 999))
    if 0 < odd.mean() < 1 and not (values[~odd] >= -25).any() and (values[~odd] < -25).any():
        return np.where(odd, np.nan, values)
    return values


def _unit(values: Reals, words: list[str], remarks: str, context: ReadContext) -> tuple[str, str]:
    """The unit, and the end of a sentence on why."""
    spelled = {"db": "in dB", "linear": "linear"}
    if unit := context.options.unit:
        return unit, f"{spelled[unit]}, as `beam_unit` says."
    if any(map(_DB.fullmatch, words)):
        return "db", "in dB, as the file says."
    negative = bool((values < 0).any())
    if any(map(_LINEAR.fullmatch, words)) and not negative:
        return "linear", "linear, as the file says."
    unit, because = _infer(values, negative, words, remarks)
    return unit, f"assumed to be {spelled[unit]}, as {because}. Set `beam_unit` to overrule that."


def _infer(values: Reals, negative: bool, words: list[str], remarks: str) -> tuple[str, str]:
    if negative and np.abs(values).max() < 1:
        raise _ask(
            "Some powers are negative, yet all are too small for dB. If they are linear, give them "
            "with their noise floor left in."
        )
    if negative:
        return "db", "some are negative"
    best, depth = np.median(values.max(axis=1)), np.median(np.ptp(values, axis=1))
    customary = next(filter(_USUALLY_DB.fullmatch, words), "")
    if values.max() > _MOST_DB or (depth > _DEEPEST_DB and not customary):
        return "linear", "they differ too much for dB"
    if best < _FAINTEST_DB and not customary:
        return "linear", "none is negative, and they are too small for dB"
    # Noise would take some of them below 0 dB, unless a logger cuts them off there.
    hugs_zero = values.min() > 0 and np.median(values) < 1
    if customary and best >= _FAINTEST_DB and depth <= _DEEPEST_DB and not hugs_zero:
        return "db", f"is usual for {customary}"
    if _REMARKED_DB.search(remarks):
        return "db", "the file speaks of dB"
    raise _ask(
        f"The powers state no unit, and run from {values.min():.4g} to {values.max():.4g}, which "
        "could be linear or in dB."
    )


def _ask(cause: str) -> InputError:
    return InputError(f"{cause} Set `beam_unit` to linear or db.", "beam_unit", POWER_UNITS)
