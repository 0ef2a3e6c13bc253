"""Taking turns at a tab's helper. A stand-in takes the place of the browser's worker."""

import asyncio
from functools import partial
from types import SimpleNamespace

import pytest

from beamcore import InputError, Scenario
from beamcore.experiments import EXPERIMENTS, execute
from beamcore.experiments.runner import Job
from beamcore_app.backend import WorkerError
from beamcore_app.site.pyodide.backend import JobWorker, answer


def as_in_javascript(content):
    return SimpleNamespace(to_bytes=lambda: content)


class Workers(list):
    """Each worker that was started. None answers while `held`."""

    held = False

    def start(self):
        worker = SimpleNamespace(ended=False)

        async def ask(request):
            while self.held and not worker.ended:
                await asyncio.sleep(0.001)
            if worker.ended:
                raise RuntimeError("It died.")
            return as_in_javascript(answer(as_in_javascript(request)))

        worker.ask, worker.end = ask, partial(setattr, worker, "ended", True)
        self.append(worker)
        return worker


def test_a_job_of_two_plans_gives_the_same_table_through_the_helper():
    experiment = EXPERIMENTS["link-budget"]
    plan = experiment.plan(
        Scenario(trackers="recursive", trials=2, slots=60).replace(**experiment.preset)
    )
    assert plan.then
    job, helper = Job(plan), JobWorker(Workers().start)

    async def run():
        return [job.progress async for _ in job.awaited_steps(helper.do)]

    shares = asyncio.run(run())
    assert shares == sorted(shares) and job.progress == 1
    assert repr([*job.outcome().table()[1]]) == repr([*execute(plan).table()[1]])


@pytest.mark.parametrize("ends_in_time", [True, False])
def test_cancelled_work_costs_its_worker_only_if_it_goes_on_too_long(ends_in_time):
    workers = Workers()
    helper, workers.held = JobWorker(workers.start), True

    async def cancel_and_go_on():
        unwanted = asyncio.ensure_future(helper.do(int, grace_s=60 if ends_in_time else 0))
        while not workers:
            await asyncio.sleep(0)
        unwanted.cancel()
        while not (ends_in_time or workers[0].ended):
            await asyncio.sleep(0.001)
        workers.held = False
        return await helper.do(partial(pow, 2, 5))

    assert asyncio.run(cancel_and_go_on()) == 32
    assert [worker.ended for worker in workers] == ([False] if ends_in_time else [True, False])


def test_bad_input_and_a_death_are_told_apart_and_the_next_work_gets_a_new_worker():
    workers = Workers()
    helper = JobWorker(workers.start)

    async def go():
        with pytest.raises(InputError, match="antennas"):
            await helper.do(partial(Scenario, antennas=1))
        workers[0].end()
        with pytest.raises(WorkerError, match="It died"):
            await helper.do(int)
        return await helper.do(int)

    assert asyncio.run(go()) == 0 and len(workers) == 2
