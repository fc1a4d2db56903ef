"""What each rule computes. A stage imports what it alone needs."""

import json
from collections.abc import Callable

from slabrel.assessment.capacity import collapse_at_means
from slabrel.assessment.datasets import dataset
from slabrel.assessment.direct import choose_levels, direct_curve, over_levels
from slabrel.assessment.effectivity import first_order, zero_order
from slabrel.assessment.modes import ModeSearch
from slabrel.assessment.simple import SimpleModel
from slabrel.mechanics.plate import discretise
from slabrel.output.files import write_text
from slabrel.output.grids import to_ugrid, write_moments, write_vtu
from slabrel.output.summary import summarise
from slabrel.pipeline.job import Job

STAGES: dict[str, Callable[[Job], None]] = {}


def stage(function: Callable[[Job], None]) -> Callable[[Job], None]:
    STAGES[function.__name__] = function
    return function


@stage
def mesh(job: Job) -> None:
    deck = job.slab.deck
    plate = discretise(deck, job.slab.mesh())
    write_vtu(job.folder / "mesh.vtu", plate.mesh.nodes + deck.origin, plate.mesh.triangles, {"zone": plate.zone}, {})
    job.save(to_ugrid(plate.mesh, deck.origin, plate.zone))


@stage
def capacity(job: Job) -> None:
    result = collapse_at_means(job.elaborate, SimpleModel.of(job.slab))
    write_moments(job.folder / "moments.vtu", job.elaborate.plate.mesh, job.slab.deck.origin, result["moments"].values)
    job.save(result)


@stage
def levels(job: Job) -> None:
    lower = float(job.results["capacity"]["lower"])
    job.save(dataset({"levels": choose_levels(job.slab, ModeSearch(job.elaborate), lower)}))


@stage
def direct(job: Job) -> None:
    job.save(direct_curve(job.slab, ModeSearch(job.elaborate), job.load_factors))


@stage
def effectivity(job: Job) -> None:
    library = SimpleModel.of(job.slab)
    job.save(over_levels(lambda level: zero_order(library, job.elaborate, level), job.load_factors))


@stage
def taylor(job: Job) -> None:
    library, zero = SimpleModel.of(job.slab), job.results["effectivity"]
    job.save(
        over_levels(
            lambda level: first_order(library, job.elaborate, level, zero.sel(load_factor=level)), job.load_factors
        )
    )


@stage
def figures(job: Job) -> None:
    from slabrel.output.figures import draw_all

    draw_all(job.study, job.results, job.folder / "figures")


@stage
def summary(job: Job) -> None:
    content = summarise(job.study, job.results) | {"fingerprint": job.fingerprint}
    write_text(job.folder / "summary.json", json.dumps(content, indent=1, allow_nan=False) + "\n")
