"""The score table: how each tracker has done since the last change."""

import math
from collections.abc import Callable, Collection
from functools import partial
from html import escape
from typing import NamedTuple

import numpy as np

from beamcore import Scenario
from beamcore.scenario import measured_sweeps
from beamcore.simulation import baseline_losses_db, hardware_loses, on_grating_lobe, perfect_differs
from beamcore.trackers import TRACKERS

from ..ui.glossary import with_glossary
from ..ui.palette import colour_name
from ..ui.wording import short
from .columns import Table, rows
from .frames import Frames

_ENDFIRE_NOTE = "“Aliased”: an endfire ambiguity. This array cannot tell +90° from −90°."
_GRATING_LOBE_NOTE = "“Aliased”: a grating lobe points at the mobile, so the rate holds."
_AGAINST_BASELINES = (
    "Keeping the first beam loses {:.2f} dB. "
    "The best of the previous sweep, at {} pilots, loses {:.2f} dB."
)


_OF_CAPACITY, _OF_PERFECT = "% of capacity", "% of perfect"
#: Help for the headings that the glossary does not explain.
_HEADS = {
    _OF_CAPACITY: "The mean rate, as a percentage of the capacity of the ideal channel.",
    _OF_PERFECT: "The mean rate, as a percentage of a perfect beam's rate on this channel.",
    "Loss": "Mean loss of the data beam against the best beam of the same sweep.",
    "≤1 dB": "The share of sweeps in which the tracker was within 1 dB of the best beam.",
    "≤3 dB": "The share of sweeps in which the tracker was within 3 dB of the best beam.",
}
_LONGEST_TAGGED = 18
_ADAPTED = "runs through the adapter, on the first row and the first column in alternate slots"
_ORIGINS = {"paper": "from the paper", "ours": "ours, not the paper’s"}


class Scores(NamedTuple):
    """One tracker's three columns, and its line under the table, each with a text for each slot."""

    columns: list[list[str]]
    footnote: list[str]
    #: Whether that line explains something odd, and so shows whoever is in focus.
    odd: np.ndarray
    #: The mean rate in bit/s/Hz, where there is one.
    rate: np.ndarray | None = None


def score_table(frames: Frames) -> Table:
    running = [name for name in TRACKERS if name in frames.trackers]
    pinned = frames.pinned.frames if frames.pinned else None
    if pinned and (pinned.measured != frames.measured or not pinned.trackers):
        pinned = None
    # Against capacity, a channel that is stronger than the ideal one would give over 100%.
    varies = any(perfect_differs(run.scenario) for run in (frames, pinned) if run)
    heads = (_OF_PERFECT if varies else _OF_CAPACITY, "RMS", "Lock")
    if frames.measured:
        heads = ("Loss", "≤1 dB", "≤3 dB")
    scores = {name: _scorer(frames, varies)(name) for name in running}
    footnote = np.array(scores[frames.focus].footnote if scores else [""] * len(frames), object)
    shown, pinned_row = list(scores.values()), ""
    if pinned and frames.pinned:
        # All are scored, so that their totals are ready for a change of focus.
        theirs = {name: _scorer(pinned, varies)(name) for name in pinned.slots.trackers}
        name = frames.focus if frames.focus in theirs else next(iter(theirs))
        shown.append(theirs[name])
        pinned_row = _pinned_row(name, name == frames.focus, frames.pinned.label)
        if (rates := theirs[name].rate) is not None:
            footnote += np.array([f" Pinned: {rate:.2f}." for rate in rates.tolist()], object)
    for own in shown:
        footnote[own.odd] = _ENDFIRE_NOTE if frames.scenario.spacing <= 0.5 else _GRATING_LOBE_NOTE
    cells = np.array([*(column for own in shown for column in own.columns), footnote], object)
    return {"html": _scoreboard_html(frames, heads, pinned_row), "cells": cells.T}


def sweeping_table(scores: Table) -> Table:
    """The scoreboard while a sweep is shown, whose outcome it must not give away."""
    count = scores["cells"].shape[1] // 3
    return scores | {"cells": [*["", "", "sweeping"] * count, "The sweep is finding the mobile."]}


def _scorer(frames: Frames, of_perfect: bool) -> Callable[[str], Scores]:
    if frames.measured:
        return partial(_on_measurements, frames)
    return partial(_on_a_crowd if frames.subject == "crowd" else _on_a_model, frames, of_perfect)


def _on_a_model(frames: Frames, of_perfect: bool, name: str) -> Scores:
    reading, locked = frames.trackers[name], frames.trackers[name].locked
    whole = frames.slots.perfect_rate if of_perfect else frames.simulation.capacity
    values = rows(1, frames.rates[name], frames.errors_deg[name] ** 2, locked, whole)
    behind = np.asarray(frames.slots.channel_state.behind)
    aliased = on_grating_lobe(frames.scenario.array, reading.estimate, frames.slots.x) & ~behind
    unlocked = np.where(aliased, "aliased", "✕ lost")
    unlocked = np.where(behind, "behind", unlocked)
    locks = np.where(_was_lost(frames, name, locked), "was lost", "✓ locked")
    return _scores(frames, name, values, np.where(locked, locks, unlocked).tolist(), aliased)


def _on_a_crowd(frames: Frames, of_perfect: bool, name: str) -> Scores:
    """Means over all mobiles. The last column is the share of them that is locked just now."""
    rates, errors, locked = (frames.of_all(key)[name] for key in ("rate", "error_deg", "locked"))
    whole = frames.perfect_rates.mean(axis=1) if of_perfect else frames.simulation.capacity
    values = rows(1, *(each.mean(axis=1) for each in (rates, errors**2, locked)), whole)
    locks = ["✓ all" if now == "100%" else now for now in _percents(locked.mean(axis=1))]
    return _scores(frames, name, values, locks, np.zeros(len(frames), bool))


def _scores(
    frames: Frames, name: str, values: np.ndarray, locks: list[str], odd: np.ndarray
) -> Scores:
    """Each slot's `values` are 1, the rate, the squared error, the lock and the rate of 100%."""
    count, means = _means(frames, name, values)
    # Until a slot has run under these settings, the table shows the current slot's values.
    rate, square, held, whole = means if count[0] else values[:, 1:].T
    footnote = _footnote(frames, count, rate, held) if name == frames.focus else []
    if footnote and hardware_loses(frames.scenario):
        additions = _on_hardware(frames, rate)
        footnote = [line + added for line, added in zip(footnote, additions, strict=True)]
    columns = [_percents(rate / np.maximum(whole, 1e-30)), _rms(square), locks]
    return Scores(columns, footnote, odd, rate)


def _footnote(frames: Frames, count: np.ndarray, rate: np.ndarray, held: np.ndarray) -> list[str]:
    label = TRACKERS[frames.focus].label if frames.scenario.tracked else "Aimed without tracking,"
    if not count[0]:
        return [f"{label} under these settings:\nThis beam gives {rate[0]:.2f} bit/s/Hz."]
    return [
        f"{label} since {frames.time_unit} {since:,.0f}:\n"
        f"Locked {share} of the time, at {mean:.2f} bit/s/Hz."
        for since, mean, share in zip(
            (frames.numbers - count + 1).tolist(), rate.tolist(), _percents(held), strict=True
        )
    ]


def _on_hardware(frames: Frames, rates: np.ndarray) -> list[str]:
    """The table gives the tracker's share. This one also has the hardware's loss."""
    shares = _percents(rates / frames.simulation.capacity)
    if band := frames.front_end.band:
        return [
            f"\nThat is {short(rate * band.bandwidth_mhz)} Mbit/s, or {share} of capacity."
            for rate, share in zip(rates.tolist(), shares, strict=True)
        ]
    return [f"\nThat is {share} of capacity." for share in shares]


def _on_measurements(frames: Frames, name: str) -> Scores:
    """Losses, with those of the baselines over the same sweeps. A pass's first does not count."""
    assert frames.slots.measured
    loss, baselines = frames.trackers[name].loss_db, _baseline_losses(frames.scenario)
    sweeps = (frames.numbers - 1).clip(0, baselines.shape[1] - 1)
    values = rows(1, loss, loss <= 1, loss <= 3, *np.nan_to_num(baselines[:, sweeps]))
    _, (mean, near, fair, first, full) = _means(
        frames, name, values * frames.slots.measured.scored[:, None]
    )
    beams = frames.levels_db.shape[1]
    footnote = [
        "" if math.isnan(kept) else _AGAINST_BASELINES.format(kept, beams, swept)
        for kept, swept in zip(first.tolist(), full.tolist(), strict=True)
    ]
    losses = ["" if math.isnan(db) else f"{db:.2f} dB" for db in mean.tolist()]
    return Scores([losses, _percents(near), _percents(fair)], footnote, np.zeros(len(frames), bool))


def _baseline_losses(scenario: Scenario) -> np.ndarray:
    assert scenario.beam_powers
    sweeps = measured_sweeps(scenario)
    return scenario.beam_powers.parsed(
        ("baselines", sweeps), lambda: np.array([*baseline_losses_db(sweeps).values()])
    )


def _means(frames: Frames, name: str, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each slot, the sum of the first column since the last change, and the others' means."""
    sums = frames.totals(f"sums of {name}", values)
    with np.errstate(invalid="ignore"):
        return sums[:, 0], sums[:, 1:].T / sums[:, 0]


def _was_lost(frames: Frames, name: str, locked: np.ndarray) -> np.ndarray:
    """Whether it has been out of lock since it swept, or was placed by hand."""
    key = f"losses of {name}"
    if not frames.snapshot:
        lost = np.logical_or.accumulate(~locked) | bool(frames.before(key))
    elif frames.moments[0].slot.trackers[name].pilot:
        return np.array([bool(frames.before(key))])
    else:
        lost = np.array([False])
    frames.history.write(key, frames.numbers, lost)
    return lost


def _rms(squares: np.ndarray) -> list[str]:
    return [f"{e:.{2 if e < 9.995 else 0}f}°" for e in np.sqrt(squares).tolist()]


def _percents(shares: np.ndarray) -> list[str]:
    return ["" if math.isnan(s) else f"{s:.{1 if s < 0.9995 else 0}%}" for s in shares.tolist()]


def _scoreboard_html(frames: Frames, heads: Collection[str], pinned_row: str) -> str:
    running, failed, focus = frames.trackers, frames.simulation.failures, frames.focus
    adapted = set(filter(frames.scenario.adapts, TRACKERS))
    head = '<th scope="col">Trackers <small>φ: needs phase</small></th>'
    for text in heads:
        head += f'<th scope="col" title="{_HEADS.get(text, "")}">{text}</th>'
    body = "".join(
        _row(name, name in running, name in failed, name == focus, name in adapted)
        for name in TRACKERS
    )
    state = "off" if adapted.isdisjoint([*running, *failed]) else ""
    legend = with_glossary(f'<p class="fine adapted {state}">+: {_ADAPTED}.</p>') if adapted else ""
    kind = "measured" if "Loss" in heads else ""
    return (
        f'<table class="{kind}"><thead><tr>{with_glossary(head)}</tr></thead>'
        f"<tbody>{body}</tbody>{pinned_row}</table>{legend}"
        '<p class="fine totals" data-cell></p>'
    )


def _pinned_row(name: str, in_focus: bool, settings: str) -> str:
    label = "Pinned run" if in_focus else f"Pinned: {escape(TRACKERS[name].label)}"
    return (
        f'<tfoot><tr class="pinned"><th scope="row" title="Pinned: {escape(settings)}.">'
        f'<i style="background: var(--{colour_name(name)})"></i>{label}</th>'
        f"{'<td data-cell></td>' * 3}</tr></tfoot>"
    )


def _row(name: str, running: bool, failed: bool, in_focus: bool, adapted: bool) -> str:
    tracker = TRACKERS[name]
    label, origin = escape(tracker.label), _ORIGINS.get(tracker.origin, "a plug-in")
    needs = "needs the channel’s phase" if tracker.needs_phase else "needs only power"
    if tracker.fewest_chains > 1:
        needs = f"needs at least {tracker.fewest_chains} RF chains"
    signs = "φ" * tracker.needs_phase + "+" * adapted
    tags = f'<small class="phase">{signs}</small>' if signs else ""
    if adapted:
        needs += f". It {_ADAPTED}"
    if tracker.origin != "paper" and len(tracker.label) <= _LONGEST_TAGGED:
        tags += f'<small class="tag">{escape(tracker.origin)}</small>'
    cells = "<td data-cell></td>" * 3
    if not running:
        cells = f'<td class="failed">{"failed" if failed else ""}</td>'
    return (
        f'<tr data-tracker="{name}" class="{"" if running or failed else "off"}">'
        f'<th scope="row" colspan="{1 if running else 3}">'
        f'<button data-focus="{name}" aria-pressed="{str(in_focus).lower()}" '
        f'title="Put {label} in focus. It is {origin}, and {needs}.">'
        f'<i style="background: var(--{colour_name(name)})"></i><span>{label}</span>{tags}'
        f"</button></th>{cells}</tr>"
    )
