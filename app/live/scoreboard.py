"""The scoreboard's table, with a row for every tracker and empty cells for those that race."""

from collections.abc import Collection
from html import escape

from beamcore.trackers import TRACKERS

from ..look.glossary import glossed
from ..look.palette import tone_of

#: Help for the headings that the glossary does not explain.
_HEADS = {
    "Ideal": "Mean rate as a share of a perfect beam's on this same channel.",
    "Loss": "Mean loss of the data beam against the best beam of the same sweep.",
    "≤1 dB": "The share of sweeps in which it was within 1 dB of the best beam.",
    "≤3 dB": "The share of sweeps in which it was within 3 dB of the best beam.",
}
_LONGEST_TAGGED = 18
_ADAPTED = "runs through the adapter: two of it take turns, on the first row and the first column"
_ORIGINS = {"paper": "from the paper", "ours": "ours, not the paper’s"}


def board(
    heads: Collection[str],
    racing: Collection[str],
    failed: Collection[str],
    focus: str,
    adapted: set[str],
) -> str:
    head = '<th scope="col">Trackers <small>φ: needs phase</small></th>'
    for text in heads:
        head += f'<th scope="col" title="{_HEADS.get(text, "")}">{text}</th>'
    body = "".join(
        _row(name, name in racing, name in failed, name == focus, name in adapted)
        for name in TRACKERS
    )
    state = "off" if adapted.isdisjoint([*racing, *failed]) else ""
    legend = glossed(f'<p class="fine adapted {state}">+: {_ADAPTED}.</p>') if adapted else ""
    kind = "measured" if "Loss" in heads else ""
    return (
        f'<table class="{kind}"><thead><tr>{glossed(head)}</tr></thead>'
        f'<tbody>{body}</tbody></table>{legend}<p class="fine totals" data-cell></p>'
    )


def _row(name: str, racing: bool, failed: bool, in_focus: bool, adapted: bool) -> str:
    tracker = TRACKERS[name]
    label, origin = escape(tracker.label), _ORIGINS.get(tracker.origin, "a plug-in")
    hears = "needs the channel’s phase" if tracker.needs_phase else "needs only power"
    signs = "φ" * tracker.needs_phase + "+" * adapted
    tags = f'<small class="phase">{signs}</small>' if signs else ""
    if adapted:
        hears += f". It {_ADAPTED}"
    if tracker.origin != "paper" and len(tracker.label) <= _LONGEST_TAGGED:
        tags += f'<small class="tag">{escape(tracker.origin)}</small>'
    cells = "<td data-cell></td>" * 3
    if not racing:
        cells = f'<td class="failed">{"failed" if failed else ""}</td>'
    return (
        f'<tr data-tracker="{name}" class="{"" if racing or failed else "off"}">'
        f'<th scope="row" colspan="{1 if racing else 3}">'
        f'<button data-focus="{name}" aria-pressed="{str(in_focus).lower()}" '
        f'title="Put {label} in focus. It is {origin}, and {hears}.">'
        f'<i style="background: var(--{tone_of(name)})"></i><span>{label}</span>{tags}'
        f"</button></th>{cells}</tr>"
    )
