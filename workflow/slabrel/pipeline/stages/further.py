"""The stages of further questions: ageing, evidence, decisions, sampling and variations."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

from slabrel.pipeline.stages.declaration import stage
from slabrel.pipeline.stages.needs import (
    CURVE,
    DECIDED,
    EVERY_STATE,
    KNOWN,
    MEASURED,
    MODEL,
    PERIOD,
    PROFILED,
    RATED,
    SAMPLED,
    TARGET,
    TESTED,
    if_random,
    if_rated,
)

if TYPE_CHECKING:
    from xarray import Dataset

    from slabrel.pipeline.stages.job import Job
    from slabrel.study.analysis import Variation
    from slabrel.study.life import Life
    from slabrel.study.schema import Study


@stage(PROFILED, (*EVERY_STATE, "life"), after=KNOWN, jobs=lambda s: len(cast("Life", s.life).times) / 4, solves=200)
def years(job: Job) -> Dataset:
    """Every limit state at each time of the profile."""
    from slabrel.analyses.lifetime import at_times

    return at_times(job.study, job.assessment_if_any, job.share(cast("Life", job.study.life).times))


@stage(PROFILED, (*EVERY_STATE, "life"), after=("years",))
def profile(job: Job) -> Dataset:
    """Reliability against time."""
    from slabrel.analyses.lifetime import profile

    return profile(job.study, job.batches)


@stage(if_rated(lambda study: study.evidence.items()), EVERY_STATE, after=KNOWN, solves=150)
def evidence(job: Job) -> Dataset:
    """Beta before and after each piece of evidence."""
    from slabrel.analyses.worth_of_evidence import before_and_after

    return before_and_after(job.study, job.assessment_if_any)


@stage(if_random(lambda study: study.evidence.survived), RATED, after=CURVE, solves=150)
def survival(job: Job) -> Dataset:
    """Beta of collapse against load, given what was survived."""
    from slabrel.analyses.worth_of_evidence import given_survival

    return job.curve(partial(given_survival, job.assessment))


def _test_jobs(study: Study) -> float:
    from slabrel.study.evidence import TEST_SHARES

    return len(set(study.analysis.test_loads or TEST_SHARES)) / 3


@stage(TESTED, (*RATED, "analysis.test_loads"), after=(*KNOWN, "capacity"), jobs=_test_jobs, solves=200)
def trials(job: Job) -> Dataset:
    """The worth and the risk of each proof load."""
    from slabrel.analyses.worth_of_evidence import planned_loads, proof_test

    loads = planned_loads(job.study, float(job.results["capacity"]["lower"]))
    return job.curve(partial(proof_test, job.assessment), job.share(loads), "test_load")


@stage(TESTED, RATED, after=(*KNOWN, "trials"), solves=120)
def proof(job: Job) -> Dataset:
    """The least proof load that meets the target."""
    from slabrel.analyses.worth_of_evidence import needed_test

    return needed_test(job.assessment, job.batches)


def _weighed(study: Study) -> list[float]:
    return sorted(set(study.decision.load_factors if study.decision else ()))


@stage(DECIDED, (*RATED, "variables", "decision"), after=KNOWN, jobs=lambda s: len(_weighed(s)) / 2, solves=300)
def options(job: Job) -> Dataset:
    """The cost of leaving, strengthening and replacing, at each load level."""
    from slabrel.analyses.decision import weigh

    return job.curve(partial(weigh, job.assessment), job.share(_weighed(job.study)))


@stage(DECIDED, (), after=("options",))
def decision(job: Job) -> Dataset:
    """The costs of all load levels together."""
    from slabrel.store.datasets import gathered

    return gathered(job.batches, "load_factor")


SAMPLING = *MODEL, "analysis.seed", "analysis.sampling"


@stage(SAMPLED, SAMPLING, after=(*KNOWN, "direct", "rating"), solves=120)
def control(job: Job) -> Dataset:
    """Sampling on the stored mechanisms: the control variate."""
    from slabrel.analyses.sampling import planned
    from slabrel.output.values import permitted_load
    from slabrel.study.analysis import Sampling

    given = job.study.analysis.sampling or Sampling()
    return planned(job.assessment, given.load_factor or permitted_load(job.results) or 1.0, given.solves)


def _draw_jobs(study: Study) -> int:
    return max(4, (getattr(study.analysis.sampling, "solves", 0) or 0) // 100)


@stage(SAMPLED, SAMPLING, after=(*KNOWN, "control"), jobs=_draw_jobs, solves=120)
def draws(job: Job) -> Dataset:
    """Solves at random states, to correct the control variate."""
    from slabrel.analyses.sampling import drawn

    plan = job.results["control"]
    count = len(job.share(range(int(plan["planned_solves"]))))
    return drawn(job.assessment, float(plan["load_factor"]), count, job.batch)


@stage(SAMPLED, (), after=("control", "draws"))
def sampling(job: Job) -> Dataset:
    """Beta by sampling on the finite-element model."""
    from slabrel.analyses.sampling import gather

    return gather(job.results["control"], job.batches)


def _analysed(job: Job, item: Variation, study: Study) -> Dataset:
    from slabrel.analyses.reliability import reliability

    assessment = job.assessment.of(replace(job.assessment.scenario, study=study))
    return reliability(assessment, item.limit_state, item.method, 1.0, job.study.analysis.seed, None)


@stage(
    lambda study, slab: study.limit_states,
    (*MEASURED, "variables", "limit_states", "analysis.seed", PERIOD, TARGET),
    after=("measured",),
)
def limit_states(job: Job) -> Dataset:
    """The study's named limit states."""
    from slabrel.analyses.reliability import named_for_a_verdict

    return job.curve(partial(named_for_a_verdict, job.study), [*job.study.limit_states], "limit_state")


@stage(lambda study, slab: study.analysis.sweeps, (*EVERY_STATE, "analysis.sweeps"), after=KNOWN, solves=200)
def sweeps(job: Job) -> Dataset:
    """Beta against a parameter."""
    from slabrel.analyses.sweeps import sweep

    def one(count: int) -> Dataset:
        item = job.study.analysis.sweeps[count - 1]
        return sweep(job.study, item.parameter, sorted(set(item.values)), partial(_analysed, job, item))

    return job.curve(one, range(1, len(job.study.analysis.sweeps) + 1), "sweep")


@stage(lambda study, slab: study.analysis.solve_for, (*EVERY_STATE, "analysis.solve_for"), after=KNOWN, solves=200)
def inverse(job: Job) -> Dataset:
    """The values of parameters that meet a target."""
    from slabrel.analyses.sweeps import solve_for

    def one(count: int) -> Dataset:
        item = job.study.analysis.solve_for[count - 1]
        target = cast(float, job.study.target(item.limit_state))
        return solve_for(job.study, item.parameter, target, item.between, partial(_analysed, job, item))

    return job.curve(one, range(1, len(job.study.analysis.solve_for) + 1), "problem")
