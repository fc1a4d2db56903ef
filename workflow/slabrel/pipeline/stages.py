"""What each rule computes. A stage imports what it alone needs."""

import json
from collections.abc import Callable
from functools import partial
from typing import cast

import xarray as xr

from slabrel.analyses import lifetime
from slabrel.analyses import sampling as confirmation
from slabrel.analyses.any_limit_state import reliability
from slabrel.analyses.capacity import collapse_at_means
from slabrel.analyses.comparison import compare_models, pattern_system
from slabrel.analyses.decision import weigh
from slabrel.analyses.direct import choose_levels, direct_curve
from slabrel.analyses.effectivity import first_order, zero_order
from slabrel.analyses.pictures import pictures
from slabrel.analyses.rating import rating as rated
from slabrel.analyses.sweeps import solve_for, sweep
from slabrel.analyses.worth_of_evidence import before_and_after, needed_test, planned_loads, proof_test
from slabrel.estimation.methods import interval_values
from slabrel.failure.bracket import refined_mesh
from slabrel.failure.traffic import positions as traffic
from slabrel.failure.traffic.search import TrafficSearch
from slabrel.mechanics.plate import discretise
from slabrel.output.grids import to_ugrid, write_moments, write_vtu
from slabrel.output.summary import summarise
from slabrel.output.values import permitted_load
from slabrel.pipeline.job import Job
from slabrel.pipeline.plan import batch_count
from slabrel.probability.control import Control
from slabrel.store.datasets import along, dataset, gathered, merged
from slabrel.store.files import write_text
from slabrel.study.analysis import Sampling, Variation
from slabrel.study.schema import Study

STAGES: dict[str, Callable[[Job], None]] = {}


def stage(function: Callable[[Job], None]) -> Callable[[Job], None]:
    STAGES[function.__name__] = function
    return function


@stage
def scan(job: Job) -> None:
    job.save(traffic.scan(job.slab, job.cache, job.batch or 0, batch_count(job.study, job.slab, job.stage)))


@stage
def positions(job: Job) -> None:
    job.save(traffic.survey(job.slab, job.cache, job.study.analysis.gap, job.batches))


@stage
def mesh(job: Job) -> None:
    deck = job.slab.deck
    plate = discretise(deck, refined_mesh(job.slab, job.study.analysis.gap, job.cache))
    write_vtu(job.folder / "mesh.vtu", plate.mesh.nodes + deck.origin, plate.mesh.triangles, {"zone": plate.zone}, {})
    job.save(to_ugrid(plate.mesh, deck.origin, plate.zone))


@stage
def capacity(job: Job) -> None:
    result = collapse_at_means(job.elaborate, both_sides=True, gap=job.study.analysis.gap)
    write_moments(job.folder / "moments.vtu", job.elaborate.plate.mesh, job.slab.deck.origin, result["moments"].values)
    job.save(result)


@stage
def levels(job: Job) -> None:
    structure = job.structure
    chosen = choose_levels(structure, float(job.results["capacity"]["lower"]))
    # Under a field, the search for modes is long, and its nearest hardly moves with the load.
    probed = [chosen[len(chosen) // 2]] * len(chosen) if structure.variables.fields else chosen
    critical = {level: traffic.encoded(structure.critical(level)) for level in dict.fromkeys(probed)}
    placements = [critical[level] for level in probed]
    searches = [search.model for search in structure.searches if isinstance(search.model, TrafficSearch)]
    result = dataset({"levels": chosen, "level_placement": placements})
    job.save(merged(result, traffic.stored(searches)) if searches else result)


@stage
def direct(job: Job) -> None:
    job.save(direct_curve(job.structure, job.load_factors))


@stage
def effectivity(job: Job) -> None:
    job.save(along("load_factor", job.load_factors, lambda level: zero_order(*job.calibration(level), level)))


@stage
def taylor(job: Job) -> None:
    def check(level: float) -> xr.Dataset:
        return first_order(*job.calibration(level), level, job.results["effectivity"].sel(load_factor=level))

    job.save(along("load_factor", job.load_factors, check))


@stage
def upper(job: Job) -> None:
    job.save(direct_curve(job.structure_of(upper=True), job.load_factors))


@stage
def patterns(job: Job) -> None:
    middle = job.load_factors[len(job.load_factors) // 2]
    job.save(along("load_factor", [middle], partial(pattern_system, job.calibration(middle)[0])))


@stage
def models(job: Job) -> None:
    job.save(compare_models(job.structure, job.cache))


@stage
def rating(job: Job) -> None:
    job.save(merged(rated(job.bridge), pictures(job.bridge, job.bridge.modes)))


@stage
def years(job: Job) -> None:
    assert job.study.life
    job.save(lifetime.at_times(job.study, job.bridge_if_any, job.share(job.study.life.times)))


@stage
def profile(job: Job) -> None:
    job.save(lifetime.profile(job.study, job.batches))


@stage
def evidence(job: Job) -> None:
    job.save(before_and_after(job.study, job.bridge_if_any))


@stage
def trials(job: Job) -> None:
    loads = planned_loads(job.study, float(job.results["capacity"]["lower"]))
    job.save(along("test_load", job.share(loads), partial(proof_test, job.bridge)))


@stage
def proof(job: Job) -> None:
    job.save(needed_test(job.bridge, job.batches))


@stage
def options(job: Job) -> None:
    assert job.study.decision
    job.save(along("load_factor", job.share(sorted(set(job.study.decision.load_factors))), partial(weigh, job.bridge)))


@stage
def decision(job: Job) -> None:
    job.save(gathered(job.batches, "load_factor"))


def _control(job: Job, load_factor: float) -> tuple[Control, list[str]]:
    return confirmation.prepare(job.structure, load_factor, "auto", job.study.analysis.seed)


@stage
def control(job: Job) -> None:
    """Its solves are cached, so each batch can build the same control variate at little cost."""
    given = job.study.analysis.sampling or Sampling()
    load_factor = given.load_factor or permitted_load(job.results) or 1.0
    variate, warnings = _control(job, load_factor)
    count = given.solves or confirmation.solves_needed(job.structure, variate, job.study.analysis.seed)
    values = {"load_factor": load_factor, "planned_solves": count, "method": variate.estimate.method}
    job.save(dataset(values | interval_values(variate.estimate), warnings))


@stage
def draws(job: Job) -> None:
    load_factor, count = (job.results["control"][name].item() for name in ("load_factor", "planned_solves"))
    variate, own = _control(job, load_factor)[0], len(job.share(range(count)))
    worth, collapsed = confirmation.batch(
        job.structure, load_factor, variate, own, job.study.analysis.seed, job.batch or 0
    )
    job.save(dataset({"worth": worth, "collapsed": collapsed * 1, "beta_mechanisms": variate.estimate.beta}))


@stage
def sampling(job: Job) -> None:
    job.save(confirmation.gather(job.results["control"], job.batches))


@stage
def limit_states(job: Job) -> None:
    analyse = partial(reliability, job.study, method="auto", seed=job.study.analysis.seed, cache=job.cache)
    job.save(along("limit_state", list(job.study.limit_states), analyse))


def _varied(job: Job, variation: Variation) -> Callable[[Study], xr.Dataset]:
    seed = job.study.analysis.seed
    return partial(reliability, limit_state=variation.limit_state, method=variation.method, seed=seed, cache=job.cache)


@stage
def sweeps(job: Job) -> None:
    def one(count: int) -> xr.Dataset:
        item = job.study.analysis.sweeps[count - 1]
        return sweep(job.study, item.parameter, sorted(set(item.values)), _varied(job, item))

    job.save(along("sweep", range(1, len(job.study.analysis.sweeps) + 1), one))


@stage
def inverse(job: Job) -> None:
    def one(count: int) -> xr.Dataset:
        item = job.study.analysis.solve_for[count - 1]
        target = cast(float, job.study.target(item.limit_state))
        return solve_for(job.study, item.parameter, target, item.between, _varied(job, item))

    job.save(along("problem", range(1, len(job.study.analysis.solve_for) + 1), one))


@stage
def figures(job: Job) -> None:
    from slabrel.output.figures.gallery import draw_all

    draw_all(job.study, job.results, job.folder / "figures")


@stage
def summary(job: Job) -> None:
    content = summarise(job.study, job.results) | {"fingerprint": job.fingerprint}
    write_text(job.folder / "summary.json", json.dumps(content, indent=1, allow_nan=False) + "\n")


@stage
def report(job: Job) -> None:
    from slabrel.output.report.page import write_report

    write_report(job.study, job.results, job.folder, job.provenance)
