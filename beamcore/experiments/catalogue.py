"""The named experiments, and the sizes that they run at."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from beamcore.errors import InputError, nearest, quoted
from beamcore.experiments.runner.charts import Outcome
from beamcore.experiments.runner.idle import idle_in_plan
from beamcore.experiments.runner.job import Plan
from beamcore.experiments.studies import link_budget, paper, theorems
from beamcore.experiments.studies.loss_cdf import loss_cdf
from beamcore.experiments.studies.pilot_rate import pilot_rate
from beamcore.experiments.studies.ranking import ranking
from beamcore.experiments.studies.rf_chains import INTERFERER_DB, rf_chains
from beamcore.experiments.studies.speed import speed
from beamcore.experiments.studies.unknown_phase import unknown_phase
from beamcore.scenario.declaration import Setting
from beamcore.scenario.settings import Scenario
from beamcore.simulation.idle import warn_of

_ON_ONE_ROW = (
    "This result is for a linear array, so it ran on one row, with the mobile at 0° elevation."
)
_WITH_ERRORS = (
    "Element errors give each trial a fixed pointing error that no tracker can see. The theory "
    "assumes none, so these results stay apart from it however long they run."
)
_WITH_INTERFERER = "The theory assumes no interferer, so these results stay apart from it."


@dataclass(frozen=True)
class Experiment:
    """A question that a plan answers. A size is (trials, slots), where None slots means auto."""

    title: str
    group: str
    question: str
    build: Callable[..., Plan]
    draft: tuple[int, int | None]
    full: tuple[int, int | None]
    #: The settings that show the effect best. Settings that the scenario changed override them.
    preset: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Setting] = field(default_factory=dict)
    #: Whether it tests one of the paper's statements on a linear array, which ignore elevation.
    linear_only: bool = False
    #: Whether it compares errors with a bound or with the stable points.
    against_theory: bool = False
    #: Whether it runs the scenario's own motion, so that a pass, a file or a crowd is taken whole.
    takes_motion: bool = False

    def presets(self, full: bool = False) -> dict[str, Any]:
        """The preset, and the size."""
        trials, slots = self.full if full else self.draft
        return {**self.preset, "trials": trials, "slots": slots}

    def prepare(
        self, scenario: Scenario, full: bool = False, keep: Collection[str] = ()
    ) -> Scenario:
        """The scenario with this experiment's presets and size in place of its default values.

        Settings in `keep` were chosen on purpose, and stay even at their defaults.
        """
        wanted = self.presets(full)
        if wanted.get("tracking_antennas", 0) > scenario.antennas:
            del wanted["tracking_antennas"]
        antennas = wanted.get("antennas", scenario.antennas)
        if antennas < (scenario.tracking_antennas or 0) or (
            antennas * scenario.rows % scenario.front_end.rf_chains
        ):
            del wanted["antennas"]
        if self.takes_motion and scenario.has_own_length:
            del wanted["slots"]
        if self.takes_motion and scenario.crowded:
            del wanted["trials"]
        chosen = {*keep, *scenario.changes()}
        return scenario.replace(**{k: v for k, v in wanted.items() if k not in chosen})

    def plan(self, scenario: Scenario, **options: Any) -> Plan:
        """The plan for exactly this scenario."""
        if unknown := set(options) - set(self.options):
            raise InputError(f"This experiment has no option `{min(unknown)}`. Leave it out.")
        given = scenario.settings() | options  # an option may be a setting too
        checked = {k: o.read(k, given.get(k, o.default)) for k, o in self.options.items()}
        notes = [_WITH_ERRORS] if self.against_theory and scenario.has_element_errors else []
        notes += [_WITH_INTERFERER] if self.against_theory and scenario.has_interferer else []
        if self.linear_only and (scenario.planar or scenario.elevation_deg):
            chains = scenario.front_end.lines[0].rf_chains
            scenario = scenario.replace(rows=1, elevation_deg=0, rf_chains=chains)
            notes.insert(0, _ON_ONE_ROW)
        plan = self.build(scenario, **checked)
        return replace(plan, draw=lambda *samples: _with_notes(notes, plan.draw(*samples)))

    def idle(self, plan: Plan, scenario: Scenario, keys: Iterable[str]) -> dict[str, str]:
        """The settings among `keys` that have no effect on the plan, each with the reason."""
        return idle_in_plan(plan, scenario, [key for key in keys if key not in self.options])


def _with_notes(notes: list[str], outcome: Outcome) -> Outcome:
    return replace(outcome, notes=[*notes, *outcome.notes])


_PAPER, _THEOREMS, _BEYOND = "The paper", "The theorems", "Beyond the paper"

EXPERIMENTS = {
    "static": Experiment(
        "Static MSE and the bound",
        _PAPER,
        "How fast does the error fall when the mobile stands still?",
        paper.static,
        draft=(1000, 1000),
        full=(10_000, 1000),
        against_theory=True,
    ),
    "sinusoid": Experiment(
        "On the sinusoid",
        _PAPER,
        "Which trackers follow a mobile that swings through ±60°?",
        paper.sinusoid,
        draft=(20, 1000),
        full=(200, 1000),
    ),
    "speed": Experiment(
        "Against angular velocity",
        _PAPER,
        "How fast may the mobile turn, when pilots use all, half or a quarter of the antennas?",
        speed,
        draft=(8, 1000),
        full=(20, 10_000),
    ),
    "endfire": Experiment(
        "Sine or angle, at 88°",
        _PAPER,
        "Why does the paper track sin θ rather than θ?",
        paper.endfire,
        draft=(200, 1000),
        full=(2000, 1000),
        preset={"antennas": 8, "angle_deg": 88, "step_scale": 0.1},
        linear_only=True,
    ),
    "coarse-sweep": Experiment(
        "The coarse beam sweep",
        _PAPER,
        "How often does the first estimate land in the mainlobe?",
        paper.coarse_sweep,
        draft=(10_000, None),
        full=(100_000, None),
    ),
    "theorem-1": Experiment(
        "1: Stable points",
        _THEOREMS,
        "Where does an estimate end, if it may start anywhere?",
        theorems.convergence,
        draft=(600, 4000),
        full=(2000, 10_000),
        preset={"antennas": 8, "angle_deg": 30, "step_scale": 20, "step_offset": 40},
        against_theory=True,
        linear_only=True,
    ),
    "theorem-2": Experiment(
        "2: Keeping lock",
        _THEOREMS,
        "How does the probability of losing lock fall with ρ/α²?",
        theorems.lock,
        draft=(5000, 200),
        full=(20_000, 300),
        linear_only=True,
    ),
    "theorem-3": Experiment(
        "3: Reaching the bound",
        _THEOREMS,
        "Are the errors Gaussian, and is α* the best step size?",
        theorems.normality,
        draft=(4000, 1000),
        full=(10_000, 1000),
        preset={"angle_deg": 30},
        against_theory=True,
        linear_only=True,
    ),
    "link-budget": Experiment(
        "Link budget",
        _BEYOND,
        "How fast may each mobile move, when one array serves many in round robin?",
        link_budget.link_budget,
        draft=(20, 3000),
        full=(50, 10_000),
        preset={"tracking_antennas": 8},
        options=link_budget.OPTIONS,
    ),
    "ranking": Experiment(
        "All trackers, all channels",
        _BEYOND,
        "Which tracker still works when the paper's assumptions fail?",
        ranking,
        draft=(3, 480),
        full=(40, 3000),
    ),
    "unknown-phase": Experiment(
        "With the phase unknown",
        _BEYOND,
        "What is each tracker's speed limit, with the channel's phase known and unknown?",
        unknown_phase,
        draft=(3, 300),
        full=(10, 2000),
    ),
    "rf-chains": Experiment(
        "Several RF chains",
        _BEYOND,
        "How much speed, and how much SINR beside an interferer, does each further RF chain buy?",
        rf_chains,
        draft=(4, 400),
        full=(10, 2000),
        preset={"omega": 0.03, "interferer_db": INTERFERER_DB},
    ),
    "loss-cdf": Experiment(
        "CDF of the loss",
        _BEYOND,
        "How much does each tracker lose against a perfect beam, usually and in its worst slots?",
        loss_cdf,
        draft=(20, 1000),
        full=(200, 10_000),
        takes_motion=True,
    ),
    "pilot-rate": Experiment(
        "Lowest pilot rate",
        _BEYOND,
        "How many pilots a second does the loaded track, or else a drive-by, need?",
        pilot_rate,
        draft=(8, None),
        full=(40, None),
    ),
}


def experiment_named(name: str) -> Experiment:
    if name not in EXPERIMENTS:
        raise InputError(
            f"There is no experiment {quoted(name)}. Choose one of {', '.join(EXPERIMENTS)}."
            + nearest(name, EXPERIMENTS)
        )
    return EXPERIMENTS[name]


def experiment(
    name: str, scenario: Scenario | None = None, keep: Collection[str] = (), **options: Any
) -> Plan:
    """Plan a named experiment, for `execute` to run.

    `name` is one of those that `beamcore experiment --help` lists, such as "speed". `scenario`
    gives the settings that the experiment does not vary. The experiment runs at its draft size,
    unless the scenario sets `trials` or `slots`. Some experiments also have their own values for
    settings that the scenario leaves at their defaults. The keys in `keep` stay as they are.

    Only "link-budget" has `options`: `beams` (the number of mobiles), `slot_ms` (ms) and
    `distance_m` (m). A changed setting that has no effect gives a `UserWarning`.
    """
    chosen, scenario = experiment_named(name), scenario or Scenario()
    plan = chosen.plan(chosen.prepare(scenario, keep=keep), **options)
    warn_of(chosen.idle(plan, scenario, scenario.changes()))
    return plan
