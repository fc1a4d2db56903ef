"""The stages that assess a slab as it is now."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from slabrel.pipeline.stages.declaration import stage
from slabrel.pipeline.stages.needs import (
    BOUNDED,
    CURVE,
    FACTORS,
    KNOWN,
    MESHED,
    MODEL,
    PERIOD,
    RATED,
    SLAB,
    TARGET,
    has_situations,
    if_random,
    meshed_by,
    traffic_starts,
)

if TYPE_CHECKING:
    from xarray import Dataset

    from slabrel.model.slab import SlabModel
    from slabrel.pipeline.stages.job import Job
    from slabrel.study.schema import Study


@stage(has_situations, (*SLAB, "analysis.gap"), jobs=lambda study: traffic_starts(study) / 8, solves=30)
def scan(job: Job) -> Dataset:
    """The first solve from each start of the traffic."""
    from slabrel.failure.bending.positions import scan

    return scan(job.slab, job.assessment.solvers, job.share)


@stage(has_situations, (*SLAB, "analysis.gap"), after=("scan",), solves=60)
def positions(job: Job) -> Dataset:
    """The worst traffic of each load case, at the means."""
    from slabrel.failure.bending.positions import survey
    from slabrel.failure.bending.storing import Solvers

    return survey(job.slab, Solvers(job.cache, *job.batches), job.study.analysis.gap)


@stage(
    lambda study, slab: study.evidence.traffic,
    (*SLAB, PERIOD, "life", "decision.years", "analysis.gap", "analysis.averaging_width"),
    after=("positions",),
    solves=60,
)
def measured(job: Job) -> Dataset:
    """The greatest load of the recorded traffic, which takes the place of its variable in later stages."""
    from slabrel.analyses.measured_traffic import measured_traffic

    study = job.study
    times = [*(study.life.times if study.life else ()), study.time + ((study.decision and study.decision.years) or 0)]
    return measured_traffic(study, job.assessment.solvers, times=times)


@stage(lambda study, slab: slab, meshed_by, after=("positions",), solves=15, files=("mesh.vtu",))
def mesh(job: Job) -> Dataset:
    """The mesh, refined until it meets the gap."""
    from slabrel.failure.bending.bracket import refined_mesh
    from slabrel.mechanics.mesh.meshing import triangulate
    from slabrel.output.grids import write_mesh

    if job.deck:
        return write_mesh(job.folder / "mesh.vtu", job.deck[0], triangulate(*job.deck))
    return write_mesh(job.folder / "mesh.vtu", job.slab.deck, refined_mesh(job.slab, job.study.analysis.gap, job.cache))


@stage(
    lambda study, slab: slab,
    (*BOUNDED, FACTORS, "analysis.averaging_width"),
    after=MESHED,
    solves=10,
    files=("moments.vtu",),
)
def capacity(job: Job) -> Dataset:
    """Bounds on the collapse load, at the means."""
    from slabrel.analyses.capacity import collapse_at_means
    from slabrel.failure.bending.finite_elements import ElaborateModel
    from slabrel.output.grids import from_ugrid, write_moments

    model = ElaborateModel(job.slab, from_ugrid(job.results["mesh"]), cache=job.cache)
    screened = job.slab.variables.names or job.study.analysis.partial_factors  # by its beta or its rating
    result = collapse_at_means(job.assessment, model, True, job.study.analysis.gap, not screened)
    write_moments(job.folder / "moments.vtu", model.plate.mesh, job.slab.deck.origin, result["moments"].values)
    return result


@stage(if_random(), MODEL, after=MESHED, solves=100)
def known(job: Job) -> Dataset:
    """The mechanisms and safe states that the later questions start from."""
    from slabrel.analyses.direct import explore

    explore(job.assessment)
    return job.assessment.solvers.stored()


@stage(if_random(), (*MODEL, "analysis.load_factors"), after=KNOWN, solves=90)
def levels(job: Job) -> Dataset:
    """The load factors of the curve, and the traffic that governs at each."""
    from slabrel.analyses.direct import choose_levels

    return choose_levels(job.assessment).merge(job.assessment.solvers.stored())


@stage(if_random(), RATED, after=CURVE, solves=80)
def direct(job: Job) -> Dataset:
    """FORM, SORM and beta_safe on the finite-element model, and the permitted load."""
    from slabrel.analyses.direct import direct_curve

    return direct_curve(job.assessment, job.load_factors)


@stage(if_random(lambda study: study.analysis.gap), (*MODEL, TARGET, "analysis.seed"), after=CURVE, solves=60)
def upper(job: Job) -> Dataset:
    """The direct analysis again, on the upper bound."""
    from slabrel.analyses.direct import direct_curve
    from slabrel.failure.bending.solver import UPPER

    return direct_curve(job.assessed(UPPER), job.load_factors, lower=False)


@stage(if_random(), MODEL, after=CURVE, solves=40)
def effectivity(job: Job) -> Dataset:
    """The effectivity factor of a yield-line pattern, by the zero order."""
    from slabrel.analyses.effectivity import Earlier, zero_order

    earlier: dict[int, Earlier] = {}

    def at(level: float) -> Dataset:
        library, model = job.calibration(level)
        return zero_order(library, model, level, earlier.setdefault(id(model), Earlier(library.solver())))

    return job.curve(at)


@stage(if_random(), MODEL, after=(*CURVE, "effectivity"), solves=10)
def taylor(job: Job) -> Dataset:
    """The first-order check of the effectivity factor."""
    from slabrel.analyses.effectivity import first_order

    zero = job.results["effectivity"]
    return job.curve(lambda level: first_order(*job.calibration(level), level, zero.sel(load_factor=level)))


@stage(if_random(), MODEL, after=CURVE, solves=3)
def patterns(job: Job) -> Dataset:
    """Beta of each yield-line pattern."""
    from slabrel.analyses.comparison import pattern_system

    middle = job.load_factors[len(job.load_factors) // 2]
    return job.curve(partial(pattern_system, job.calibration(middle)[0]), [middle])


@stage(if_random(lambda s: s.analysis.compare_models), (*MODEL, "analysis.averaging_width"), after=KNOWN, solves=120)
def models(job: Job) -> Dataset:
    """Plastic and elastic models, with and without torsion."""
    from slabrel.analyses.comparison import compare_models

    return compare_models(job.assessment)


@stage(if_random(), RATED, after=MESHED, solves=80)
def rating(job: Job) -> Dataset:
    """Every limit state of the slab under the loads as given, now."""
    from slabrel.analyses.as_given import in_full

    return in_full(job.assessment)


@stage(lambda study, slab: study.analysis.partial_factors, (*MODEL, FACTORS, "analysis.averaging_width"), solves=80)
def code(job: Job) -> Dataset:
    """The rating with partial factors, plastic and elastic."""
    from slabrel.analyses.code_rating import code_rating

    return code_rating(job.assessment, elastic=True)


def _has_table(study: Study, slab: SlabModel | None) -> Any:
    return study.analysis.partial_factors and study.loads.carriageways


def _vehicles(study: Study) -> list[str]:
    from slabrel.analyses.rating_table import table_vehicles

    return table_vehicles(study)


@stage(
    _has_table,
    (*MODEL, FACTORS, "analysis.averaging_width"),
    ("code",),
    lambda study: len(_vehicles(study)),
    solves=200,
)
def vehicles(job: Job) -> Dataset:
    """The rating for each vehicle of the code."""
    from slabrel.analyses.rating_table import rated_vehicles

    return rated_vehicles(job.assessment, job.share(_vehicles(job.study)), job.results["code"])


@stage(_has_table, (FACTORS,), after=("vehicles",))
def table(job: Job) -> Dataset:
    """The ratings of all vehicles together."""
    from slabrel.analyses.rating_table import rating_table

    return rating_table(job.study, job.batches)


def _weighs(study: Study, slab: SlabModel | None) -> Any:
    asked = study.analysis.partial_factors or if_random(lambda own: own.target())(study, slab)
    return slab and asked and any(map(study.loads.vehicle_of, study.loads.cases or [""]))


@stage(_weighs, (*RATED, FACTORS, "analysis.weight"), after=("positions", "measured", "known"), solves=150)
def weights(job: Job) -> Dataset:
    """The weight permitted for the vehicle of each load case."""
    from slabrel.analyses.weights import weights

    return weights(job.assessment)


@stage(
    if_random(lambda s: s.analysis.partial_factors and s.evidence.items() and s.target()),
    RATED,
    after=KNOWN,
    solves=80,
)
def prior(job: Job) -> Dataset:
    """The permitted load without the evidence."""
    from slabrel.analyses.worth_of_evidence import permitted_without

    return permitted_without(job.assessment)
