"""The paper's claims, each compared with a measurement, with a computed verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from beamcore.experiments.catalogue import EXPERIMENTS, Experiment
from beamcore.experiments.runner import statistics
from beamcore.experiments.runner.charts import Outcome, axis_label
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.runner.measures import metric_series, metric_study
from beamcore.experiments.runner.statistics import Estimate
from beamcore.experiments.runner.study import Samples, Study
from beamcore.experiments.studies.paper import sweep_hits
from beamcore.experiments.studies.speed import limit_note, share_chart, speed_limit
from beamcore.scenario.settings import SETTINGS, Scenario
from beamcore.theory import GOOD_SHARE

_PAPER_LIMITS = {10: 0.064, 0: 0.046}  # rad/slot by SNR, with 8 tracking antennas
_SWEEPS_PER_TRIAL = 5000  # a beam sweep is cheap, and testing 99.99% takes many


@dataclass(frozen=True)
class Claim:
    #: A few words that name the claim in a sentence.
    topic: str
    statement: str
    paper: str
    ours: str
    #: "holds", "differs", or "unclear" where ±2 standard errors allow both.
    verdict: str


def close_ups(scenario: Scenario) -> Plan:
    """The figures that the paper gives as numbers, on a finer grid and with more trials."""
    alone = scenario.replace(trackers=["recursive"])
    base = alone.replace(tracking_antennas=8)
    omegas = (np.arange(30, 71) / 1000).tolist()
    studies = [
        metric_study([base.replace(snr_db=snr, omega=w) for w in omegas], "capacity_share")
        for snr in _PAPER_LIMITS
    ]
    sweeps = min(_SWEEPS_PER_TRIAL * scenario.trials, int(SETTINGS["trials"].bounds[1]))
    start = alone.replace(
        motion="static-random", snr_db=0, sweep_oversampling=4, slots=1, trials=sweeps
    )

    def draw(*samples: Samples) -> Outcome:
        figures = {"sweep": statistics.bounded_mean(samples[-1].get(0, "recursive", "hit"))}
        charts = []
        for (snr, claimed), rates in zip(_PAPER_LIMITS.items(), samples, strict=False):
            series = metric_series(
                rates, range(len(omegas)), "recursive", "capacity_share", "omega"
            )
            figures[f"limit at {snr}"] = limit = speed_limit(series)
            figures[f"share at {snr}"] = series.points[omegas.index(claimed)].estimate
            title = f"8 tracking antennas at {snr} dB"
            charts.append(
                share_chart("capacity_share", title, axis_label("omega"), [series], [limit])
            )
        notes = [
            limit_note(f"At {snr} dB, Algorithm 1", figures[f"limit at {snr}"], "capacity_share")
            for snr in _PAPER_LIMITS
        ]
        notes.append(
            f"At 0 dB with M₀ = 4M, {figures['sweep']:.2%} of {sweeps:,} sweeps "
            "land in the mainlobe."
        )
        return Outcome(charts, notes, figures)

    return Plan([*studies, Study([start], sweep_hits)], draw)


_CLOSE_UPS = Experiment(
    "The paper's numbers in detail",
    EXPERIMENTS["speed"].group,
    "Where exactly is the speed limit, and how often does the beam sweep miss the mainlobe?",
    close_ups,
    draft=(20, 2000),
    full=(200, 10_000),
)

#: What `beamcore reproduce` runs, in the report's order.
REPRODUCED = {
    name: EXPERIMENTS.get(name, _CLOSE_UPS)
    for name in (
        "static",
        "sinusoid",
        "speed",
        "close-ups",
        "endfire",
        "coarse-sweep",
        "theorem-1",
        "theorem-2",
        "theorem-3",
        "link-budget",
        "unknown-phase",
    )
}


def reproduction(scenario: Scenario, full: bool) -> dict[str, Plan]:
    """A plan for each experiment that `judge` needs or the report shows."""
    return {name: each.plan(each.prepare(scenario, full)) for name, each in REPRODUCED.items()}


def summary(claims: Sequence[Claim]) -> str:
    """A count of the verdicts, and which claims do not hold."""
    held = sum(claim.verdict == "holds" for claim in claims)
    lines = [f"Of the paper's {len(claims)} claims, {held} {'holds' if held == 1 else 'hold'}."]
    for verdict, lead in (("differs", "Ours differ on"), ("unclear", "More trials must settle")):
        if topics := [claim.topic for claim in claims if claim.verdict == verdict]:
            lines.append(f"{lead} {len(topics)}: {'; '.join(topics)}.")
    return " ".join(lines)


def judge(outcomes: Mapping[str, Outcome]) -> list[Claim]:
    """The table of claims, from the outcomes of `REPRODUCED`."""
    static, sine, speed, endfire, close = (
        outcomes[name].figures for name in ("static", "sinusoid", "speed", "endfire", "close-ups")
    )
    baselines = ("ieee80211ad", "least-squares", "compressed-sensing")
    best_static, best_locked = (
        min(static[f"{name}, {trials} trials"] for name in baselines)
        for trials in ("all", "locked")
    )
    best_moving = max(sine[name] for name in baselines)
    best_other = max(sine["least-squares"], sine["compressed-sensing"])
    on_16, on_8, on_4 = (speed[f"recursive/{variant} at 10 dB"] for variant in range(3))
    weak_8, weak_4 = (speed[f"recursive/{variant} at 0 dB"] for variant in (1, 2))
    locked, everyone = static["recursive, locked trials"], static["recursive, all trials"]
    return [
        Claim(
            "reaching the bound",
            "Locked trials reach the bound (MSE ÷ CRLB, within 10%)",
            "1",
            f"{locked:.2f}; over all trials {everyone:.1f}",
            _within(locked, 0.9, 1.1),
        ),
        Claim(
            "the least MSE at rest",
            "At rest, Algorithm 1 has the least MSE (÷ CRLB)",
            "much smaller",
            f"locked, {locked:.2f} against the best baseline's {best_locked:.0f}; "
            f"over all trials, {everyone.value:.1f} against {best_static.value:.0f}",
            # Only locked trials have an interval. The mean of all trials can only add doubt.
            _exceeds(best_locked, locked) if everyone.value < best_static.value else "unclear",
        ),
        Claim(
            "capacity on the sinusoid",
            "On the sinusoid, Algorithm 1 is at capacity (bit/s/Hz)",
            "7.33",
            f"{sine['recursive']:.4f}",
            _within(sine["recursive"], 7.325, 7.335),
        ),
        Claim(
            "the lead on the sinusoid",
            "On the sinusoid, it beats every baseline (bit/s/Hz)",
            "much better",
            f"best baseline {best_moving:.3f}",
            _exceeds(sine["recursive"], best_moving),
        ),
        Claim(
            "fewer antennas tracking faster",
            "At 10 dB, fewer tracking antennas track faster (rad/slot)",
            "16 < 8 < 4",
            f"{on_16:.3f}, {on_8:.3f}, {on_4:.3f}",
            _all(_exceeds(on_8, on_16), _exceeds(on_4, on_8)),
        ),
        Claim(
            "8 antennas against 4 at 0 dB",
            "At 0 dB, 8 tracking antennas beat 4 (rad/slot)",
            "8 > 4",
            f"{weak_8:.3f}; with 4, " + (f"{weak_4:.3f}" if weak_4.value >= 0 else "never 95%"),
            _exceeds(weak_8, weak_4 if weak_4.value >= 0 else Estimate(0, 0, 0)),
        ),
        Claim(
            "Algorithm 2 at 88°",
            "At 88°, Algorithm 2 swings and Algorithm 1 does not (° RMS)",
            "2 oscillates",
            f"{endfire['recursive-angle']:.1f} against {endfire['recursive']:.2f}",
            _exceeds(endfire["recursive-angle"], endfire["recursive"]),
        ),
        *(
            Claim(
                f"the speed limit at {snr} dB",
                f"Speed limit at {snr} dB with 8 tracking antennas (rad/slot)",
                f"{claimed}",
                f"{close[f'limit at {snr}']:.3f}; at {claimed} the share of capacity is "
                f"{close[f'share at {snr}']:.1%}",
                _within(close[f"share at {snr}"], GOOD_SHARE, 1),
            )
            for snr, claimed in _PAPER_LIMITS.items()
        ),
        Claim(
            "the beam sweep's success rate",
            "The sweep lands in the mainlobe at 0 dB with M₀ = 4M",
            "over 99.99%",
            f"{close['sweep']:.2%}",
            _within(close["sweep"], 0.9999, 1),
        ),
        Claim(
            "the best baseline",
            "On the sinusoid, 802.11ad is the best baseline (bit/s/Hz)",
            "best of three",
            f"{sine['ieee80211ad']:.3f}; the best of the others {best_other:.3f}",
            _exceeds(sine["ieee80211ad"], best_other),
        ),
    ]


def _within(estimate: Estimate, low: float, high: float) -> str:
    least, most = estimate.error_bar
    if low <= least and most <= high:
        return "holds"
    return "differs" if most < low or least > high else "unclear"


def _exceeds(larger: Estimate, smaller: Estimate) -> str:
    (least, most), (other_least, other_most) = larger.error_bar, smaller.error_bar
    if least > other_most:
        return "holds"
    return "differs" if most < other_least else "unclear"


def _all(*verdicts: str) -> str:
    return next(verdict for verdict in ("differs", "unclear", "holds") if verdict in verdicts)
