"""First yield of an elastic plate, as a model of the slab: each cut and face is a plane in capacities and loads."""

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.known import Model
from slabrel.failure.sections.influence import Influence, elastic_plate
from slabrel.mechanics.elastic.cuts import mean_moments, stations
from slabrel.mechanics.section import dyad
from slabrel.model.resistance.reinforcement import FACES
from slabrel.model.slab import Mechanism, SlabModel

NOISE = 0.03  # of the largest moment; smaller ones are not checked, since the mesh alone can cause them


class FirstYield:
    """The load effects on cuts in twelve directions, each under the traffic that is worst for it."""

    def __init__(self, slab: SlabModel, twisting: bool) -> None:
        self.elastic = elastic_plate(slab, twisting)
        points, zones = stations(self.elastic.plate)
        angles = np.radians(slab.main_angle + np.arange(0, 180, 15))
        normals = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (len(points), 1))
        width = slab.study.analysis.averaging_width
        self.cuts = mean_moments(self.elastic, np.repeat(points, len(angles), axis=0), normals, width)
        if slab.cells.centres is not None:  # a field has a capacity for each triangle
            zones = shapely.STRtree(slab.cells.deck.zones).nearest(shapely.points(points))
        self.zones, self.tensors = np.repeat(zones, len(angles)), dyad(normals, normals)

    def under(self, slab: SlabModel) -> Model:
        """In one load case."""
        influence = Influence(slab, self.elastic)
        effects, sharpened = influence.screened(self.cuts), set()  # [face in tension, cut, load]

        def model(capacities: Array, loads: Array) -> list[Mechanism]:
            resisted = (slab.cells.tensors(capacities)[self.zones] * self.tensors[:, None]).sum(axis=2).T
            while True:
                moments = effects @ loads
                ratios = np.full(moments.shape, np.inf)
                np.divide(resisted, moments, out=ratios, where=moments > NOISE * moments.max())
                face, cut = map(int, np.unravel_index(ratios.argmin(), ratios.shape))
                if (face, cut) in sharpened:
                    break
                sharpened.add((face, cut))
                effects[face, cut] = max(influence.placed((1 - 2 * face) * self.cuts[[cut]]), key=loads.dot)
            own = (slab.cells.cell == self.zones[cut]) & (slab.cells.face == face)
            dissipation = own * (slab.cells.units @ self.tensors[cut])
            if dissipation.max() < 1e-9:
                raise ConvergenceError(f"the elastic plate needs {FACES[face]} steel where the slab has none")
            return [Mechanism(dissipation, effects[face, cut].copy(), "first_yield")]

        return model
