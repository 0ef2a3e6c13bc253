from concurrent.futures import ThreadPoolExecutor

import pytest

from beamcore import InputError, Scenario
from beamcore.experiments import execute, experiment, sweep
from beamcore.experiments.runner import study
from beamcore.experiments.runner.job import Job

SCENARIO = Scenario(trackers=["recursive", "least-squares"], slots=30, trials=40, snr_db=0)


def plan(**changes):
    return sweep(SCENARIO.replace(**changes), {"omega": [0.01, 0.03], "antennas": [8, 16]})


def values(outcome):
    return [v for c in outcome.charts for s in c.series for p in s.points for v in p.estimate]


def test_any_executor_gives_the_same_outcome():
    with ThreadPoolExecutor(3) as threads:
        assert execute(plan(), threads) == execute(plan())


def test_the_cut_into_tasks_changes_nothing(monkeypatch):
    whole = execute(plan())
    monkeypatch.setattr(study, "block_size", lambda scenario: 16)
    assert values(execute(plan())) == pytest.approx(values(whole), rel=1e-5)


def test_a_rough_result_comes_early_and_sharpens_to_the_same_end():
    job = Job(plan(trials=2400), rough_first=True)
    assert not job.covered
    trials = [job.outcome().charts[0].trials for _ in job.steps() if job.covered]
    assert trials[0] == (150, 150)
    assert trials[-1] == (2400, 2400)
    assert values(job.outcome()) == pytest.approx(values(execute(plan(trials=2400))), rel=1e-5)


def test_a_small_job_is_not_made_dearer_for_the_sake_of_a_rough_result():
    assert Job(plan(), rough_first=True).cost == Job(plan()).cost


@pytest.mark.parametrize(("snr_db", "charts"), [(10, 2), (-20, 1)])
def test_progress_only_rises_whether_or_not_a_second_plan_follows(snr_db, charts):
    job = Job(experiment("link-budget", Scenario(slots=50, trials=3, snr_db=snr_db), beams=20))
    shares = [job.progress for _ in job.steps()]
    assert 0 < shares[0] < 0.9
    assert shares == sorted(shares)
    assert job.progress == pytest.approx(1)
    assert len(job.outcome().charts) == charts


def test_a_job_that_would_fill_memory_is_refused_at_once():
    with pytest.raises(InputError, match="fewer `trials`"):
        Job(sweep(Scenario(trials=1_000_000)))
