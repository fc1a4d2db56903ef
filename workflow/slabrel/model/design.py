"""The parts of a slab as a code rating takes them: design strengths, and loads span by span."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from shapely import Geometry

from slabrel.mechanics.deck import parts
from slabrel.model.loads.actions import Action
from slabrel.model.resistance.bars import Bars
from slabrel.study.codes import PartialFactors
from slabrel.study.expressions import Expression


def designed(bars: Bars, factors: PartialFactors) -> Bars:
    """A layer given by its force or its moment is taken to be limited by its steel."""
    shares = dict.fromkeys(("fy", "force", "moment"), 1 / factors.steel)
    shares |= {"fc": factors.alpha_cc / factors.concrete, "tensile_strength": 1 / factors.concrete}
    inputs = {
        key: Expression((*own.steps, shares[key], (np.multiply, 2)), own.names) if key in shares else own
        for key, own in bars.inputs.items()
    }
    return replace(bars, inputs=inputs)


def by_panel(actions: Sequence[Action], panels: Sequence[Geometry]) -> Iterator[Action]:
    """Each load in one piece for each span and overhang, since it may harm in one and help in another."""
    for action in actions:
        rest, dimension = action.footprint.shape, 1 if action.footprint.is_line else 2
        if not action.contact:
            for panel in panels[:-1]:
                own = parts(rest & panel.buffer(1e-5, join_style="mitre"), dimension)
                piece = replace(action.footprint, shape=own)
                if piece.resultant > 1e-4 * action.footprint.resultant:
                    yield replace(action, footprint=piece)
                    rest = parts(rest - panel.buffer(1e-5, join_style="mitre"), dimension)
        piece = replace(action.footprint, shape=rest)
        if piece.resultant > 1e-4 * action.footprint.resultant:
            yield replace(action, footprint=piece)
