"""The reinforcement as it was understood, layer by layer."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from slabrel.model.resistance.bars import FACES, SHARE
from slabrel.model.slab import SlabModel
from slabrel.output.parts import Table, columns
from slabrel.output.report.words import said


def _as_given(part: Mapping[str, Any], place: str = "slab") -> Iterator[list[str]]:
    """The bars of the slab, its zones and its beams, with their sizes and their deterioration."""
    for name, layer in (part.get("section") or part).get("layers", {}).items():
        keys = sorted(layer or {}, key=lambda key: key not in ("count", "diameter", "spacing"))
        given = {key: layer[key] for key in keys if key not in ("face", "angle", "extent")}
        yield [place, name, said(given) if layer else "none"]
    for name, own in (*part.get("zones", {}).items(), *part.get("beams", {}).items()):
        yield from _as_given(own, name)


def reinforcement_tables(slab: SlabModel) -> Iterator[Table]:
    """A layer whose depth varies has a row for its least and its greatest. Each is where it is best anchored."""
    cells, widths = slab.cells, {own.name: own.width for own in slab.beams}
    values = slab.variables.at(slab.variables.means[None])
    force, lever = (own[:, 0] for own in cells.stacks(values, 1))
    rows: dict[bool, list[list[object]]] = {False: [], True: []}
    for index, bars in ((index, own) for index, own in enumerate(slab.bars) if own.wall is None):
        width, found = widths.get(bars.beam, 1.0), dict[tuple[float, float], list[list[float]]]()
        for row in np.unique(cells.rows[:, cells.layer == index]):
            state = cells.stacks.rows[row].state(slab.at_means)
            state = {key: own[cells.stacks.cell[row]] if np.ndim(own) else own for key, own in state.items()}
            numbers = [state.get(key, np.nan) for key in ("fc", "fy", "area", "depth")]
            numbers += [force[row] if bars.has_force else np.nan, force[row] * lever[row] / 1000]
            depth = cells.stacks.rows[row].inputs["thickness"](slab.at_means) if "thickness" in bars.profiles else 0
            found.setdefault((state.get(SHARE, 1.0), float(np.mean(depth))), []).append(numbers)
        best = sorted(key for key in found if key[0] == max(found)[0])
        for key in dict.fromkeys(best[:1] + best[-1:]):
            fc, fy, area, depth, pull, moment = (np.mean if slab.variables.fields else np.min)(
                found[key], axis=0
            ).tolist()
            lengths = (
                [bars.ending.anchorage, max(bars.ending.shifts)] if bars.ending and bars.ending.shifts else [None] * 2
            )
            start = [slab.sections[bars.zone].name, bars.name, FACES[bars.face], bars.angle]
            rows[bool(bars.beam)].append([*start, fc, fy, area * width, depth, pull * width, moment * width, *lengths])
    assert slab.study.slab
    given = list(_as_given(slab.study.slab.model_dump(exclude_unset=True)))
    yield Table("layers_as_given", "Reinforcement as given, in SI units", columns("Zone | Layer | Values"), given)
    for name, caption, per in (("layers", "Reinforcement", "/m"), ("beam_layers", "The beams' reinforcement", "")):
        header = columns(f"Zone | Layer | Face | Angle=.4g | fc, MPa=.3g | fy, MPa=.0f | Area, mm2{per}=.0f")
        header |= columns(f"Depth, mm=.0f | Force, kN{per}=.0f | Moment, kNm{per}=.1f")
        own = rows[not per]
        if any(row[-1] is not None for row in own):
            header |= columns("Anchorage, mm=.0f | Shift, mm=.0f")
        when = f", at an age of {slab.study.time:g} years" * bool(slab.study.life)
        yield Table(name, f"{caption} at the means{when}", header, [row[: len(header)] for row in own])
