"""A first look at a study's drawing: its layers, and a picture. It works even where the deck is not understood."""

from collections.abc import Iterator
from pathlib import Path

from slabrel.arrays import Array
from slabrel.errors import StudyError
from slabrel.mechanics.deck import paths
from slabrel.model.geometry.layers import KEY, drawing_unit, marks_on
from slabrel.model.slab import SlabModel
from slabrel.output.figures.canvas import save, style
from slabrel.output.figures.customary import in_its_units
from slabrel.output.figures.over_drawing import over_drawing
from slabrel.readers.drawings.dxf import read_drawing
from slabrel.study.kinds import Model
from slabrel.study.schema import Study

MOST_LAYERS = 60  # that are listed and drawn


def looked_at(study: Study, slab: SlabModel | None, folder: Path) -> Iterator[str]:
    """Lines for the terminal."""
    if not (study.slab and (given := study.slab.drawing)):
        return
    drawing, outline = read_drawing(study.data_file((*KEY, "file"), given.file)), given.outline
    used = [*([outline] if isinstance(outline, str) else outline), given.holes or "", *given.edges, *_layers_in(study)]
    used = [own.strip().casefold() for own in used]
    layers = sorted(drawing.layers, key=lambda own: own.casefold() not in used)
    yield f"  Layers of {given.file}, with those that the study names marked *:"
    for name in layers[:MOST_LAYERS]:
        try:
            content = ", ".join(f"{count} {kind}" for kind, count in drawing.kinds(name).most_common()) or "blocks"
        except StudyError as error:
            content = str(error).removeprefix(f"{drawing.path}: ")
        yield f"  {'*' if name.casefold() in used else ' '} {name}: {content}"
    yield from [f"    and {len(layers) - MOST_LAYERS} more"] * (len(layers) > MOST_LAYERS)
    unit, curves = drawing_unit(study, given)[0], {name: _curves(study, name) for name in layers[:MOST_LAYERS]}
    named = {name: own for name, own in curves.items() if name.casefold() in used}
    others = [curve for name, own in curves.items() if name not in named for curve in own]
    with style():
        for figure in in_its_units(study, iter([over_drawing(named, others, slab)])):
            save(figure, folder / "drawing.png")
    yield f"  The drawing, read in {unit}{', under what was understood' * bool(slab)}: {folder / 'drawing.png'}"


def _layers_in(item: object) -> Iterator[str]:
    """The values of every key `layer`."""
    if isinstance(item, Model):
        yield from [own] if isinstance(own := vars(item).get("layer"), str) else []
        item = vars(item)
    for child in item.values() if isinstance(item, dict) else item if isinstance(item, list) else ():
        yield from _layers_in(child)


def _curves(study: Study, layer: str) -> list[Array]:
    """None of a layer that cannot be read."""
    try:
        marks = marks_on(study, KEY, layer)
    except StudyError:
        return []
    return [curve for line, fill in marks for curve in ([line] if fill is None else paths(fill)) if curve is not None]
