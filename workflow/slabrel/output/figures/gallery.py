"""The figures of a study, one PNG file each."""

from pathlib import Path

from slabrel.output.figures.ageing import ageing
from slabrel.output.figures.canvas import Drawings, save, style
from slabrel.output.figures.collapse import plans
from slabrel.output.figures.curves import curves, drivers
from slabrel.output.figures.customary import in_its_units
from slabrel.output.figures.field_maps import fields
from slabrel.output.figures.plans import checked_places, situations
from slabrel.output.figures.record import record
from slabrel.output.figures.traffic import traffic
from slabrel.output.figures.updates import evidence
from slabrel.output.figures.variations import variations
from slabrel.output.values import Results
from slabrel.study.schema import Study


def drawings(study: Study, results: Results) -> Drawings:
    return in_its_units(study, _drawings(study, results))


def _drawings(study: Study, results: Results) -> Drawings:
    yield from plans(study, results)
    yield from traffic(study, results)
    yield from situations(study, results)
    yield from checked_places(study, results)
    yield from record(study, results)
    yield from curves(study, results)
    yield from drivers(study, results)
    yield from variations(study, results)
    yield from fields(study, results)
    yield from ageing(study, results)
    yield from evidence(study, results)


def draw_all(study: Study, results: Results, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with style():
        for drawing in drawings(study, results):
            save(drawing, folder / f"{drawing.name}.png")
