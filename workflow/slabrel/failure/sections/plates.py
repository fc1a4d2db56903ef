"""A slab as an elastic plate: uncracked, with the mean thickness and modulus of each place."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TypeVar

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.cells import weights_at
from slabrel.mechanics.deck import Edge
from slabrel.mechanics.elastic.elastic_plate import ElasticPlate
from slabrel.mechanics.mesh.meshing import default_size, triangulate
from slabrel.mechanics.mesh.plate import Plate, discretise
from slabrel.mechanics.mesh.snapping import snap
from slabrel.mechanics.plastic.lower_bound import least_eigenvalue
from slabrel.model.resistance.bars import ZoneSection
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import names_behind
from slabrel.study.expressions import Expression

DEFAULTS = {"Ec": 1.0, "thickness": 1000.0}  # MPa and mm, where a zone gives none
SOFTEST = 0.5  # of a rigid wall's restraint: the most that is relied on
Scales = Mapping[tuple[str, Expression], float]  # factors on some of the moduli and thicknesses
Kept = TypeVar("Kept")
_plates: dict[tuple, ElasticPlate] = {}  # the last few, so that each is factorised once
_meshes: dict[tuple, Plate] = {}


def elastic_plate(
    slab: SlabModel, twisting: bool = True, hinged: tuple[int, ...] = (), scales: Scales | None = None
) -> ElasticPlate:
    """Walls clamp it, but for those that are `hinged`. Its unknowns are the same either way."""
    # Elastic forces need well-shaped triangles that follow the stiffness, but no lines at the ends of bars.
    depths = dict.fromkeys(own.profiles["thickness"] for own in _members(slab) if own.profiles)
    guides = *slab.empty[0].ribs, *(patch.area for own in depths for patch in own.patches)
    deck = replace(slab.empty[0], footprints=(), guides=guides, fans=(), ribs=(), pieces=(), blends=())
    size = min(slab.study.analysis.mesh_size or np.inf, default_size(deck) / 2)
    shapes = *shapely.to_wkb([*deck.shapes(), *deck.walls]), *(kind for _, kind in deck.lines), deck.loose, size

    def meshed() -> Plate:
        snapped = snap(deck) if depths else deck
        return discretise(snapped, triangulate(snapped, size))

    plate = _kept(_meshes, shapes, meshed)
    plain, ribs = _rigidity(slab, slab.sections, plate, np.arange(len(plate.zone)), scales or {}), []
    for beam, strip in slab.ribs:
        triangles = np.flatnonzero(shapely.contains_xy(strip.area, *plate.mesh.centroids.T))
        added = _rigidity(slab, beam.sections, plate, triangles, scales or {}) - plain[triangles]
        ribs.append((triangles, strip.angle, np.maximum(added, 0)))
    untwisted, support = None if twisting else slab.main_angle, plate.support.copy()
    middles = shapely.points(plate.mesh.nodes[plate.mesh.edges[plate.walled]].mean(axis=1))
    for wall in hinged:
        support[plate.walled[shapely.dwithin(deck.walls[wall], middles, 2e-3)]] = Edge.SIMPLE
    key = shapes, untwisted, hinged, plain.tobytes(), *(own[2].tobytes() for own in ribs)
    return _kept(_plates, key, lambda: ElasticPlate(replace(plate, support=support), plain, untwisted, ribs))


def restraints(slab: SlabModel) -> list[tuple[int, ...]]:
    """The walls that give way, in each plate that is checked. Their stiffness is not known, and they may yield."""
    count = len(slab.deck.walls)
    choices = product((False, True), repeat=count)
    return [tuple(np.flatnonzero(own).tolist()) for own in choices if min(sum(own), count - sum(own)) <= 1]


def restrained_plate(slab: SlabModel, soft: tuple[int, ...], scales: Scales | None = None) -> ElasticPlate:
    """The `soft` walls keep the share of a rigid wall's restraint that they can still give when the span collapses."""
    rigid = elastic_plate(slab, scales=scales)
    if not soft:
        return rigid
    capacities, cells = slab.cells.moments(slab.variables.at(slab.variables.means[None]), 1)[0], slab.cells
    tensors = cells.tensors_by(weights_at(cells.deck, rigid.plate.mesh.centroids), capacities)[:, 0]
    sagging = -least_eigenvalue(-tensors[~rigid.in_rib]).min(initial=0)
    shares = [SOFTEST]
    for layer, bars in enumerate(slab.bars):
        if bars.wall in soft:
            moment = capacities[cells.layer == layer][0] * ("t" not in names_behind(slab.study, bars.expressions))
            shares.append(moment / (moment + sagging or 1))
    return rigid.mixed(elastic_plate(slab, hinged=soft, scales=scales), min(shares))


def stiffness_inputs(slab: SlabModel) -> dict[str, list[Expression]]:
    """Every modulus and every thickness."""
    return {key: list(dict.fromkeys(value for own in _members(slab) for value in own.values(key))) for key in DEFAULTS}


def _members(slab: SlabModel) -> list[ZoneSection]:
    return [*slab.sections, *(own for beam in slab.beams if beam.is_rib for own in beam.sections)]


def _rigidity(
    slab: SlabModel, sections: Sequence[ZoneSection], plate: Plate, triangles: Array, scales: Scales
) -> Array:
    found = {key: np.full(len(triangles), default) for key, default in DEFAULTS.items()}
    for key, zone in product(DEFAULTS, np.unique(plate.zone[triangles])):
        if all(key in own.inputs for own in slab.sections):
            own, section = plate.zone[triangles] == zone, sections[zone]
            values = {e: np.mean(e(slab.at_means)) * scales.get((key, e), 1) for e in section.values(key)}
            found[key][own] = values[section.inputs[key]]
            if key in section.profiles:
                places = section.profiles[key].locate(plate.mesh.centroids[triangles[own]])
                found[key][own] = [(1 - s) * values[at.ends[0]] + s * values[at.ends[1]] for at, s in places]
    return 1000 * found["Ec"] * (found["thickness"] / 1000) ** 3 / 12


def _kept(store: dict[tuple, Kept], key: tuple, make: Callable[[], Kept]) -> Kept:
    if key not in store:
        if len(store) > 4:
            store.clear()
        store[key] = make()
    return store[key]
