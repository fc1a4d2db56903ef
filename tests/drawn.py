"""Drawings for tests."""

from itertools import count

import ezdxf
import shapely
import slabrel
from slabrel.mechanics.deck import Edge
from slabrel.model.building import build_slab
from studies import box, deck

SPAN = box(0, 0, 8, 3)
NUMBERS = count()


def on(layer, **more):
    return {"dxfattribs": {"layer": layer, **more}}


class Sheet:
    """A drawing in m, by default of a span of 8 m."""

    def __init__(self, folder, outline=SPAN, version="R2010", units=6):
        self.document, self.path = ezdxf.new(version, units=units), folder / f"{next(NUMBERS)}.dxf"
        self.space = self.document.modelspace()
        if outline:
            self.ring("Deck", outline)
            self.space.add_line(*outline[1:3], **on("Ends"))
            self.space.add_line(outline[3], outline[0], **on("Ends"))

    def ring(self, layer, points):
        self.space.add_polyline2d(points, close=True, **on(layer))

    def study(self, drawing=(), fmt="asc", **slab):
        self.document.saveas(self.path, fmt=fmt)
        given = {"file": str(self.path), "outline": "DECK", "edges": {"ends": "simple"}, **dict(drawing)}
        return deck(None, None, [{"pressure": 1}], drawing=given, **slab)

    def built(self, *arguments, **slab):
        return built(self.study(*arguments, **slab))


def built(study):
    return build_slab(slabrel.load_study(study))


def held(slab):
    return shapely.union_all([line for line, kind in slab.deck.lines if kind == Edge.SIMPLE])
