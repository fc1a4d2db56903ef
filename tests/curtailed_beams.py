"""Random beams with curtailed bars and a depth that varies, and their collapse loads by statics alone."""

from dataclasses import dataclass

import numpy as np
import slabrel
from scipy import optimize
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.bracket import bracket, refined_mesh
from slabrel.failure.bending.finite_elements import Memory
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.model.building import build_slab

FC, COVER, DENSITY = 30.0, 50.0, 25.0
SLACK = 1e-5, 1e-3  # for even seeds; and for odd ones, which carry their own weight in steps


@dataclass
class Beam:
    """Of one or two spans. A layer is a face, a force, and for bars that end: both ends, anchorage and shift in m."""

    length: float
    piers: list
    ends: list  # each simple, clamped or a wall's moment
    stations: list
    layers: list
    density: float = 0.0

    def study(self, angle=0.0, width=1.0):
        c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))

        def turned(*points):
            return [[c * x - s * y, s * x + c * y] for x, y in points]

        layers = {}
        for count, (face, force, *ending) in enumerate(self.layers):
            own = layers[f"mark_{count}"] = {"face": face, "angle": angle, "force": force, "cover": COVER}
            if ending:
                start, end, anchorage, shift = ending
                own["extent"] = turned((start, -1), (end, -1), (end, width + 1), (start, width + 1))
                own |= {"anchorage": 1000 * anchorage, "shift": 1000 * shift}
        for face in ("bottom", "top"):
            layers[f"{face}_across"] = {"face": face, "angle": angle + 90, "force": 200, "cover": COVER}
        left, right = (own if isinstance(own, str) else {"moment": own} for own in self.ends)
        thickness = {"line": turned((0, 0), (self.length, 0)), "stations": self.stations}
        slab = {
            "outline": turned((0, 0), (self.length, 0), (self.length, width), (0, width)),
            "edges": ["free", right, "free", left],
            "supports": [{"line": turned((x, 0), (x, width))} for x in self.piers],
            "section": {"fc": FC, "thickness": thickness, "layers": layers},
        }
        loads = {"permanent": [{"self_weight": self.density}] * bool(self.density), "variable": [{"pressure": 1}]}
        return {"format": 1, "slab": slab, "loads": loads, "analysis": {"facets": "exact", "mesh_size": 1.2 * width}}

    def capacity(self, face, x):
        force = 0 * x
        for _, whole, *ending in (own for own in self.layers if own[0] == face):
            start, end, anchorage, shift = ending or (0, self.length, 1, 0)
            room = np.minimum(x - start if start > 0 else np.inf, end - x if end < self.length else np.inf)
            force = force + whole * np.clip((room - shift) / anchorage, 0, 1)
        return force * (np.interp(x, *np.transpose(self.stations)) - COVER - force / (2 * FC)) / 1000

    def by_statics(self, axle=None):
        """The greatest pressure, or force on 0.2 m at `axle`, for which some moments at the supports are safe."""
        supports = [0, *self.piers, self.length]
        kinks = [x for _, _, *own in self.layers if own for x in (own[0] + own[3], own[1] - own[3])]
        x = np.unique(
            np.clip(
                [*np.linspace(0, self.length, 2001), *supports, *kinks, *np.transpose(self.stations)[0]], 0, self.length
            )
        )

        def free(load):
            """The moments of simple spans under a load that is linear between the points."""
            shear = np.append(0, np.cumsum(np.diff(x) * (load[1:] + load[:-1]) / 2))
            steps = shear[:-1] * np.diff(x) + np.diff(x) ** 2 * (2 * load[:-1] + load[1:]) / 6
            moment = np.append(0, np.cumsum(steps))
            return np.interp(x, supports, np.interp(supports, x, moment)) - moment

        variable = free(np.ones(len(x)))
        if axle is not None:
            moment = (np.clip(x - axle + 0.1, 0, None) ** 2 - np.clip(x - axle - 0.1, 0, None) ** 2) / 0.4
            variable = np.interp(x, supports, np.interp(supports, x, moment)) - moment
        permanent = free(self.density * np.interp(x, *np.transpose(self.stations)) / 1000)
        rows = np.column_stack([variable, *(np.interp(x, supports, own) for own in np.eye(len(supports)))])
        left, right = ({"simple": (0, 0), "clamped": (None, None)}.get(own) or (-own, 0) for own in self.ends)
        limits = np.append(self.capacity("bottom", x) - permanent, self.capacity("top", x) + permanent)
        bounds = [(0, None), left, *[(None, None)] * len(self.piers), right]
        return optimize.linprog(-np.eye(len(bounds))[0], np.vstack([rows, -rows]), limits, bounds=bounds).x[0]


def random_beam(seed):
    rng = np.random.default_rng(seed)

    def between(low, high):
        return round(float(rng.uniform(low, high)), 2)

    spans = [between(7, 12) for _ in range(rng.integers(1, 3))]
    supports = np.cumsum([0, *spans]).round(2).tolist()
    ends = [["simple", "clamped", between(50, 500)][rng.integers(3)] for _ in range(2)]
    inner = sorted(between(0.05 * supports[-1], 0.95 * supports[-1]) for _ in range(rng.integers(1, 4)))
    stations = [[x, round(between(400, 850))] for x in dict.fromkeys([0, *inner, supports[-1]])]
    layers = [("bottom", between(400, 900)), ("top", between(150, 400))]
    for start, span in zip(supports, spans, strict=False):
        ending = start + between(0.03, 0.25) * span, start + between(0.75, 0.97) * span
        layers.append(("bottom", between(100, 900), *ending, between(0.4, 1.2), between(0.1, 0.5)))
    for x in supports:
        ending = x - between(2, 3.3), x + between(2, 3.3)
        layers.append(("top", between(200, 900), *ending, between(0.4, 1.2), between(0.1, 0.6)))
    return Beam(supports[-1], supports[1:-1], ends, stations, layers, DENSITY * (seed % 2))


def bounds_over_statics(seed):
    """With a gap of 1 % asked for. Every third beam lies askew to the axes."""
    beam, cache = random_beam(seed), Memory()
    slab = build_slab(slabrel.load_study(beam.study(angle=33 * (seed % 3 == 2))))
    mesh = refined_mesh(slab, 0.01, cache)
    line = SimpleModel.of(slab, mesh, cache).optimise(*mean_state(slab))[0]
    bounds = bracket(slab, mesh, cache)
    return np.array([bounds.lower, min(bounds.motion.factor, line.factor)]) / beam.by_statics()
