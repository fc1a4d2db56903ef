"""Road bridges from a seed, and legal traffic parked on them as fixed loads, without the product's help."""

from dataclasses import dataclass

import numpy as np
import shapely
from slabrel.study.reading import merge

AXLES, PRESSURES = (300, 200, 100), (9, 2.5)


@dataclass
class RoadBridge:
    """The road runs along x. Abutments and piers are skew, at `stations` on the line y = 0."""

    study: dict
    stations: np.ndarray
    skew: float
    breadth: float
    kerbs: tuple[float, float]
    girders: list[float]

    @property
    def lanes(self):
        width = self.kerbs[1] - self.kerbs[0]
        return (2, width / 2) if 5.4 <= width < 6 else (min(int(width / 3), 3), 3.0)

    def strip(self, x0, x1, y0, y1):
        return [[float(x + self.skew * y), float(y)] for x, y in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))]

    def random_traffic(self, rng):
        """Lanes in any order and place. Most often the tandems gather in one span, which is loaded, as do its likes."""
        count, width = self.lanes
        gaps = rng.dirichlet(np.full(count + 1, 0.3)) * (self.kerbs[1] - self.kerbs[0] - count * width)
        middles = rng.permutation(self.kerbs[0] + np.cumsum(gaps[:-1]) + width * (np.arange(count) + 0.5))
        span = rng.integers(len(self.stations) - 1)
        share = rng.uniform(0, 1) if rng.random() < 0.4 else rng.uniform(0.35, 0.65)
        centre = np.interp(span + share, np.arange(len(self.stations)), self.stations)
        places = centre + self.skew * middles + rng.normal(0, rng.choice([0.1, 0.7]), count)
        loaded = (np.arange(len(self.stations) - 1) - span) % 2 == 0
        loaded = np.logical_xor.outer(loaded, np.zeros(len(self.girders) + 1, dtype=bool))
        loaded ^= rng.random(loaded.shape) < 0.2
        return middles, np.where(rng.random(count) < 0.08, np.nan, places), loaded

    def parked(self, middles, places, loaded):
        """The study with that traffic as variable loads. `loaded` is [span, strip between girders]."""
        deck, width, loads = shapely.Polygon(self.study["slab"]["outline"]), self.lanes[1], []
        for axle, y, x in zip(AXLES, middles, places, strict=False):
            for dx, dy in [(-0.6, -1), (-0.6, 1), (0.6, -1), (0.6, 1)] * int(np.isfinite(x)):
                wheel = deck & shapely.box(x + dx - 0.2, y + dy - 0.2, x + dx + 0.2, y + dy + 0.2)
                loads.append((axle / 2 / 0.16, wheel))
        sides = [0, *self.girders, self.breadth]
        for span, strip in np.argwhere(loaded):
            area = shapely.Polygon(self.strip(*self.stations[span : span + 2], *sides[strip : strip + 2]))
            loads.append((PRESSURES[1], area & shapely.box(-99, self.kerbs[0], 999, self.kerbs[1])))
            first = shapely.box(-99, middles[0] - width / 2, 999, middles[0] + width / 2)
            loads.append((PRESSURES[0] - PRESSURES[1], area & first))
        variable = [
            {"pressure": f"{pressure} * q", "polygon": shapely.get_coordinates(area)[:-1].tolist()}
            for pressure, area in loads
            if area.area > 0.005 * area.length
        ]
        return merge(self.study, {"loads": {"traffic": None, "variable": variable}})


def road_bridge(seed):
    """One to three spans on walls or columns, or a slab between girders; with skew, overhangs and weak zones."""
    rng = np.random.default_rng(seed)
    breadth, skew = rng.uniform(6, 11), rng.choice([0, rng.uniform(-0.6, 0.6)])
    kind = rng.choice(["walls", "columns", "girders"], p=[0.35, 0.45, 0.2])
    spans = rng.uniform(6, 13, 1 if kind == "girders" else rng.integers(1, 4))
    nose = rng.uniform(1, 2.5) if kind != "girders" and rng.random() < 0.3 else 0
    stations = np.cumsum([0, *spans, *[nose] * bool(nose)])
    girders = [rng.uniform(0.8, 2.2), breadth - rng.uniform(0.8, 2.2)] if kind == "girders" else []
    kerbs = rng.uniform(0.2, 1.2), breadth - rng.uniform(0.2, 1.2)
    bridge = RoadBridge({}, stations, skew, breadth, kerbs, girders)

    supports = [{"line": bridge.strip(0, stations[-1], y, y)[:2]} for y in girders]
    rows = np.linspace(rng.uniform(0.12, 0.28), rng.uniform(0.72, 0.88), rng.integers(2, 4)) * breadth
    for x in stations[1:-1]:
        if kind == "walls":
            supports.append({"line": bridge.strip(x, x, 0, breadth)[1:3]})
        else:
            supports += [{"at": bridge.strip(x, x, y, y)[0], "size": [0.6, 0.6]} for y in rows]
    areas = {"bottom_x": (2500, 5000), "bottom_y": (900, 2200), "top_x": (1500, 4500), "top_y": (900, 2200)}
    layers = {
        name: {"face": name[:-2], "angle": 90 * (name.endswith("y") != bool(girders)), "area": rng.uniform(*limits)}
        | {"fy": 450, "depth": 500}
        for name, limits in areas.items()
    }
    ends = ["free", "free"] if girders else ["free" if nose else "simple", str(rng.choice(["simple", "clamped"]))]
    slab = {"outline": bridge.strip(0, stations[-1], 0, breadth), "edges": ["free", ends[0], "free", ends[1]]}
    slab |= {"supports": supports, "section": {"fc": 35, "thickness": 550, "layers": layers}, "zones": {}}
    for zone in range(rng.integers(3)):
        x, y, name = (
            rng.uniform(0, stations[-1] - 2),
            rng.choice([0, rng.uniform(0, breadth - 2)]),
            rng.choice([*areas]),
        )
        polygon = bridge.strip(x, x + rng.uniform(1.5, 5), y, y + rng.uniform(2, breadth))
        weak = {str(name): {"area": layers[name]["area"] * rng.uniform(0.35, 0.8)}}
        slab["zones"][f"weak_{zone}"] = {"polygon": polygon, "section": {"layers": weak}}
    line = [[0, sum(kerbs) / 2], [1, sum(kerbs) / 2]]
    traffic = {"load_model_1": {"line": line, "width": kerbs[1] - kerbs[0]}, "static_factor": "q"}
    bridge.study = {
        "format": 1,
        "variables": {"q": {"distribution": "gumbel", "mean": 1, "cov": 0.1}},
        "slab": slab,
        "loads": {"permanent": [{"self_weight": 25}], "traffic": traffic},
        "checks": {"shear": {"formula": "en 1992"}},
        "analysis": {"facets": "exact"},
    }
    return bridge
