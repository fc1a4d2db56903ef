"""A load case with its traffic in one position, as JSON and in words."""

import json

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.traffic.lanes import Situation, Stand
from slabrel.model.slab import SlabModel


def encoded(situation: Situation) -> str:
    return json.dumps({"case": situation.case, "lanes": situation.stands, "loaded": situation.loaded})


def decoded(text: str) -> Situation:
    given = json.loads(text)
    return Situation(given["case"], tuple(Stand(*stand) for stand in given["lanes"]), given["loaded"])


def _loaded_shares(slab: SlabModel, situation: Situation) -> Array:
    """Of each panel, where pressure can act on it; NaN where none can."""
    assert slab.road
    ways = [way for way in slab.road.layout.ways if way.pressure is not None or way.lanes[0].pressure is not None]
    reached = np.array(slab.road.panels) & shapely.union_all([way.band(0, way.width) for way in ways])
    whole = shapely.area(reached)
    loaded = whole if situation.area is None else shapely.area(reached & situation.area)
    return np.divide(loaded, whole, out=np.full(len(whole), np.nan), where=whole > 1e-4)


def outline(slab: SlabModel, situation: Situation | None = None) -> str:
    """Case, whether a vehicle is turned, the vehicles' offsets, and the panels without pressure."""
    situation = situation or slab.situation
    if slab.road is None:
        return json.dumps([situation.case, 0, [], []])
    offsets = [
        own.offset for (_, lane), own in zip(slab.road.layout.lanes, situation.stands, strict=True) if lane.forms
    ]
    unloaded = np.flatnonzero(_loaded_shares(slab, situation) < 0.01).tolist()
    return json.dumps([situation.case, int(any(stand.turned for stand in situation.stands)), offsets, unloaded])


def describe(slab: SlabModel, situation: Situation | None = None) -> str:
    """A situation in words."""
    situation = situation or slab.situation
    words = [f"case {situation.case}"] if situation.case else []
    if slab.road is None:
        return "".join(words)
    for (way, lane), (aside, offset, turned, form) in zip(slab.road.layout.lanes, situation.stands, strict=True):
        if aside is not None and offset is not None:
            aside += lane.shift(form)
            aheads = np.array(list(dict.fromkeys(ahead for _, ahead, _ in lane.wheels(form, turned))))
            axles = [way.point(offset + ahead, aside) for ahead in aheads]
            on = np.flatnonzero(shapely.dwithin(slab.deck.shape, shapely.points(axles), lane.contact[0] / 2))
            whole = len(on) in (0, len(axles))
            x, y = slab.deck.origin + (way.point(offset, aside) if whole else axles[on[0]])
            how = "centred" if whole else f"with {len(on)} of {len(axles)} axles on the deck, axle {on[0] + 1}"
            words.append(f"vehicle of {lane.name} {how} at ({x:.2f}, {y:.2f}){', turned around' * turned}")
            words[-1] += f", {len(aheads)} axles over {np.ptp(aheads):.3g} m" * lane.varies
        elif lane.forms and any(lane is own for own in way.abreast):
            words.append(f"no {lane.name}" if aside is None else f"{lane.name} without its vehicle")
    shares = _loaded_shares(slab, situation)
    if (shares < 0.99).any():
        centre = slab.road.layout.ways[0].band(0, 0.01)
        noun = "span" if shapely.intersects(slab.road.panels, centre).all() else "panel"
        loaded = [f"{'part of ' * (own < 0.99)}{noun} {i}" for i, own in enumerate(shares.tolist(), 1) if own > 0.01]
        words.append(f"lane pressure on {', '.join(loaded)} of {len(shares)}" if loaded else "no lane pressure")
    elif np.isfinite(shares).any():
        words.append("lane pressure everywhere")
    return "; ".join(words)
