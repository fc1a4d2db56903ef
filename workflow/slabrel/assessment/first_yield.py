"""First yield of an elastic plate, as a model of the slab: each cut and face is a plane in capacities and loads."""

from dataclasses import replace

import numpy as np

from slabrel.arrays import Array
from slabrel.assessment.model.reinforcement import FACES
from slabrel.assessment.model.slab import Mechanism, SlabModel
from slabrel.assessment.modes import Model
from slabrel.errors import ConvergenceError
from slabrel.mechanics.cuts import mean_moments, stations
from slabrel.mechanics.elastic import ElasticPlate
from slabrel.mechanics.meshing import default_size, triangulate
from slabrel.mechanics.plate import discretise
from slabrel.mechanics.section import dyad

NOISE = 0.03  # of the largest moment; smaller ones are not checked, since the mesh alone can cause them


def elastic_plate(slab: SlabModel, twisting: bool = True) -> ElasticPlate:
    """Uncracked, with each zone's mean thickness and modulus. They default to 1 m and 1 MPa."""
    deck = replace(slab.deck, footprints=(), guides=())
    size = min(slab.study.analysis.mesh_size or np.inf, default_size(deck) / 2)
    plate = discretise(deck, triangulate(deck, size))
    means = slab.variables.at(slab.variables.means)

    def by_zone(key: str, default: float) -> Array:
        known = all(key in section.inputs for section in slab.sections)
        return np.array([np.mean(section.inputs[key](means)) if known else default for section in slab.sections])

    rigidity = 1000 * by_zone("Ec", 1) * (by_zone("thickness", 1000) / 1000) ** 3 / 12
    return ElasticPlate(plate, rigidity[plate.zone], None if twisting else slab.main_angle)


class FirstYield:
    """The load effects on cuts in twelve directions, for each of some situations."""

    def __init__(self, slab: SlabModel, twisting: bool) -> None:
        self.elastic = elastic_plate(slab, twisting)
        points, zones = stations(self.elastic.plate)
        angles = np.radians(slab.main_angle + np.arange(0, 180, 15))
        normals = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (len(points), 1))
        width = slab.study.analysis.averaging_width
        self.cuts = mean_moments(self.elastic, np.repeat(points, len(angles), axis=0), normals, width)
        self.zones, self.tensors = np.repeat(zones, len(angles)), dyad(normals, normals)

    def under(self, slab: SlabModel) -> Model:
        effects = self.cuts @ self.elastic.solve(slab.deck.footprints)

        def model(capacities: Array, loads: Array) -> list[Mechanism]:
            moments = effects @ loads
            faces = (moments < 0).astype(int)
            resisted = (slab.cells.tensors(capacities)[self.zones, faces] * self.tensors).sum(axis=1)
            checked = np.abs(moments) > NOISE * np.abs(moments).max()
            cut = int(np.divide(resisted, np.abs(moments), out=np.full(len(faces), np.inf), where=checked).argmin())
            own = (slab.cells.cell == self.zones[cut]) & (slab.cells.face == faces[cut])
            dissipation = own * (slab.cells.units @ self.tensors[cut])
            if dissipation.max() < 1e-9:
                raise ConvergenceError(f"the elastic plate needs {FACES[faces[cut]]} steel where the slab has none")
            return [Mechanism(dissipation, np.sign(moments[cut]) * effects[cut], "first_yield")]

        return model
