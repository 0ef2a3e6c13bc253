"""Verdicts follow from the figures: each can hold, differ or be unclear."""

import math

import pytest

from beamcore import Scenario
from beamcore.experiments import Outcome, execute
from beamcore.experiments.claims import close_ups, judge, summary
from beamcore.experiments.runner.statistics import Estimate

#: Figures under which every claim of the paper would hold.
AS_CLAIMED = {
    "static": {
        "recursive, locked trials": 1, "recursive, all trials": 2, "ieee80211ad, all trials": 900,
        "least-squares, all trials": 300, "compressed-sensing, all trials": 100,
        "ieee80211ad, locked trials": 900, "least-squares, locked trials": 300,
        "compressed-sensing, locked trials": 100,
    },
    "sinusoid": {
        "recursive": 7.33, "ieee80211ad": 6.9, "least-squares": 6.8, "compressed-sensing": 6.3,
    },
    "speed": {
        "recursive/0 at 10 dB": 0.03, "recursive/1 at 10 dB": 0.06, "recursive/2 at 10 dB": 0.12,
        "recursive/1 at 0 dB": 0.04, "recursive/2 at 0 dB": math.nan,
    },
    "endfire": {"recursive": 2, "recursive-angle": 100},
    "close-ups": {
        "limit at 10": 0.064, "share at 10": 0.96, "limit at 0": 0.046, "share at 0": 0.96,
        "sweep": 0.99995,
    },
}  # fmt: skip


def claims_with(experiment="", **figures):
    outcomes = {
        name: Outcome([], figures={k: Estimate(v, v - 1e-6, v + 1e-6, 9) for k, v in each.items()})
        for name, each in AS_CLAIMED.items()
    }
    if experiment:
        outcomes[experiment].figures.update(figures)
    return judge(outcomes)


def verdicts(claims):
    return {claim.topic: claim.verdict for claim in claims}


FLIPS = [
    ("reaching the bound", "static", "recursive, locked trials", 1.3),
    ("the least MSE at rest", "static", "least-squares, locked trials", 0.5),
    ("capacity on the sinusoid", "sinusoid", "recursive", 7.2),
    ("the lead on the sinusoid", "sinusoid", "ieee80211ad", 7.4),
    ("fewer antennas tracking faster", "speed", "recursive/2 at 10 dB", 0.05),
    ("8 antennas against 4 at 0 dB", "speed", "recursive/2 at 0 dB", 0.07),
    ("Algorithm 2 at 88°", "endfire", "recursive-angle", 1),
    ("the speed limit at 10 dB", "close-ups", "share at 10", 0.86),
    ("the speed limit at 0 dB", "close-ups", "share at 0", 0.94),
    ("the beam sweep's success rate", "close-ups", "sweep", 0.9914),
    ("the best baseline", "sinusoid", "compressed-sensing", 7.2),
]


def test_all_can_hold():
    assert verdicts(claims_with()) == {topic: "holds" for topic, *_ in FLIPS}
    assert summary(claims_with()) == "Of the paper's 11 claims, 11 hold."


@pytest.mark.parametrize(("topic", "experiment", "figure", "value"), FLIPS)
def test_one_figure_flips_one_verdict(topic, experiment, figure, value):
    holding = verdicts(claims_with())
    against = claims_with(experiment, **{figure: Estimate(value, value - 1e-6, value + 1e-6)})
    assert verdicts(against) == holding | {topic: "differs"}
    assert summary(against).endswith(f"differ on 1: {topic}.")
    vague = claims_with(experiment, **{figure: Estimate(value, 0, 1000)})
    assert verdicts(vague)[topic] == "unclear"


def test_a_lead_over_locked_trials_alone_settles_nothing():
    claims = claims_with("static", **{"recursive, all trials": Estimate(200, 50)})
    assert verdicts(claims)["the least MSE at rest"] == "unclear"


@pytest.mark.parametrize(("settings", "verdict"), [({}, "differs"), ({"step_scale": 1.3}, "holds")])
def test_a_real_run_decides_the_speed_limit(settings, verdict):
    figures = execute(close_ups(Scenario(trials=6, slots=600, **settings))).figures
    assert verdicts(claims_with("close-ups", **figures))["the speed limit at 10 dB"] == verdict
