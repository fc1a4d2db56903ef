"""Whether a hinge lies where a zone's steel stops at once. Real bars need a length to build up their force."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.failure.bending.finite_elements import ElaborateModel
from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import left_normal, parts, segments
from slabrel.mechanics.mesh.triangles import END, START
from slabrel.mechanics.plastic.lower_bound import Field
from slabrel.model.resistance.bars import FACES, ZoneSection
from slabrel.model.resistance.forces import yield_moments
from slabrel.model.slab import SlabModel

SUDDEN = 0.1  # of the steel that crosses a zone's side
GOVERNS = 0.03  # of a mechanism's dissipation
AMOUNTS = "moment", "force", "area", "diameter", "spacing"


class Drop(NamedTuple):
    line: Geometry
    strong: int  # zone
    weak: int
    face: int
    share: float  # that is lost


def on_sudden_ends(slab: SlabModel, solved: Callable[[], tuple[ElaborateModel, Array, Field]]) -> list[Finding]:
    """`solved` gives a model, its capacities and its field. It is called only if the steel drops anywhere."""
    if not (drops := list(_drops(slab))):
        return []
    model, capacities, field = solved()
    plate, found = model.plate, []
    dissipated = plate.by_triangle((field.curvature * model.tensors(capacities)).sum(axis=2))
    first, second = (plate.mesh.corners[:, [0, 1, 2, *own]] for own in (START, END))
    points, zones = shapely.points((first + second) / 2), slab.cells.zone[plate.zone]
    for drop in drops:
        on_line = shapely.dwithin(drop.line, points, 2e-3) & (zones == drop.weak)[:, None]
        if dissipated[on_line, drop.face].sum() > GOVERNS * dissipated.sum():
            weights = np.maximum(dissipated[on_line, drop.face], 0)
            middle = np.average(shapely.get_coordinates(points[on_line]), axis=0, weights=weights)
            x, y = (slab.deck.origin + shapely.shortest_line(drop.line, shapely.Point(middle)).coords[0]).tolist()
            zone = slab.sections[max(drop.strong, drop.weak)].name
            found.append(Kind.SUDDEN_END(zone=zone, face=FACES[drop.face], share=drop.share, x=x, y=y))
    return found


def _drops(slab: SlabModel) -> Iterator[Drop]:
    zones = slab.empty[0].zones
    for strong, weak in permutations(range(len(zones)), 2):
        if _is_damaged(slab.sections[weak], slab.sections[strong]) or not zones[strong].intersects(zones[weak]):
            continue
        for line in shapely.get_parts(shapely.line_merge(parts(zones[strong].boundary & zones[weak].boundary, 1))):
            ends = segments(line.simplify(1e-3))
            sides = zip(*(slab.sections[own].at(ends.mean(axis=1)) for own in (strong, weak)), strict=True)
            normals = left_normal(ends[:, 1] - ends[:, 0])
            steel = np.array(
                [[list(_steel(slab, own, face, n)) for face in (0, 1)] for own, n in zip(sides, normals, strict=True)]
            )
            for face, (more, less) in enumerate(steel.transpose(1, 2, 0)):
                if (own := less < (1 - SUDDEN) * more).any():
                    share = float((1 - less[own] / more[own]).max())
                    yield Drop(shapely.MultiLineString(list(ends[own])), strong, weak, face, share)


def _is_damaged(weak: ZoneSection, strong: ZoneSection) -> bool:
    """A zone whose steel follows a variable of its own has bars that run on, but are damaged."""
    own, other = (
        {name for bars in section.bars for key in AMOUNTS if key in bars.inputs for name in bars.inputs[key].names}
        for section in (weak, strong)
    )
    return weak.key != ("slab", "section") and bool(own - other) and other <= own


def _steel(slab: SlabModel, sides: Sequence[ZoneSection], face: int, normal: Array) -> Iterator[float]:
    """As built, across a line: the yield force on each side, or the moment where a force is not known."""
    by_force = all(bars.has_force for own in sides for bars in own.bars if bars.face == face)
    for section in sides:
        layers = [own for own in section.bars if own.face == face]
        layers = [replace(own, inputs={k: v for k, v in own.inputs.items() if k != "remaining"}) for own in layers]
        amounts = (
            [own.state(slab.at_means)["force"] for own in layers]
            if by_force or not layers
            else yield_moments(layers, slab.at_means)
        )
        angles = np.radians([own.angle for own in layers])
        yield float(np.array([np.mean(own) for own in amounts]) @ (normal @ [np.cos(angles), np.sin(angles)]) ** 2)
