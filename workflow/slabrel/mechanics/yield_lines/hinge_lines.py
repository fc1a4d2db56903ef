"""One yield-line mechanism as straight lines, each in one zone, for a work equation on paper."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.mechanics.deck import left_normal, parts, segments
from slabrel.mechanics.yield_lines.work_equations import INSET, WorkEquations, bernstein_integrals, in_general_position


class Line(NamedTuple):
    ends: Array
    rotation: float  # positive for sagging
    zone: int
    weights: Array  # of each cell, on average along it


def deflection(planes: Array, signs: Sequence[int] | None, points: Array) -> Array:
    heights = planes[:, :1] + planes[:, 1:] @ points.T
    return heights.min(axis=0).clip(0) if signs is None else np.array(signs) @ heights.clip(0)


def hinge_lines(equations: WorkEquations, planes: Array, signs: Sequence[int] | None) -> Iterator[Line]:
    """Inside the deck, and then along its clamped edges and lines of symmetry."""
    deck, planes = equations.deck, in_general_position(planes[None])[0]
    hinges = equations.hinges(planes[None] if signs is None else planes[:, None])
    rotations = hinges.rotation * (1 if signs is None else np.array(signs)[hinges.mechanism])
    whole = shapely.linestrings(np.stack([hinges.start, hinges.start + hinges.length[:, None] * hinges.tangent], 1))
    inner = deck.shape.buffer(-INSET * deck.span, join_style="mitre")
    for line, rotation in zip(whole, rotations.tolist(), strict=True):
        for zone, shape in enumerate(deck.zones):
            if len(pieces := segments(parts(line & inner & shape, 1))):
                for ends, weights in zip(pieces, equations.mean_weights(pieces), strict=True):
                    yield Line(ends, rotation, zone, weights)
    padded = np.vstack([planes, np.zeros(3)])
    for (start, end), zone, controls in zip(
        equations.fixed, equations.fixed_zone, equations.fixed_weights, strict=True
    ):
        # The slope changes only where two planes cross each other or the ground.
        first, last = (np.subtract.outer(*[padded @ [1, *point]] * 2) for point in (start, end))
        shares = np.unique([0, 1, *(first / np.where(first * last < 0, first - last, np.inf)).ravel()])
        points = start + shares[:, None] * (end - start)
        means = bernstein_integrals(shares[:-1], shares[1:]) / np.diff(shares)[:, None] @ controls
        for ends, weights in zip(np.stack([points[:-1], points[1:]], axis=1), means, strict=True):
            heights, slopes = planes @ [1, *ends.mean(axis=0)], planes[:, 1:] @ left_normal(end - start)
            turning = (heights > 0) * (heights == heights.min() if signs is None else np.array(signs))
            if abs(slope := float(slopes @ turning)) > 1e-9:
                yield Line(ends, -slope, int(zone), weights)
