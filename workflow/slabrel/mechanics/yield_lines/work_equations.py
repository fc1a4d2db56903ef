"""Work equations of yield-line mechanisms whose deflection is max(0, min(planes)), derived from the deck's geometry.

Everything reduces to clipping straight segments, so that a whole batch of mechanisms is evaluated as arrays. A plane is
(a, b, c) in w = a + b x + c y.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.cells import cell_count, control_weights, lifted, weight_forms, zones_at
from slabrel.mechanics.deck import SUPPORTED, Deck, Edge, cross, left_normal, parts, segments
from slabrel.mechanics.section import dyad

# Hinges on the boundary are counted there, and all others in a deck that is smaller by this share of its span.
INSET = 1e-7
STRAIGHT = 1e-11  # m. Corners that lie so near to a straight side are left out, since each costs time
ASIDE = 1e-5  # m from the boundary, where a point is safely inside the deck
SUPPORT_MOVEMENT = 1e-7  # of a deflection that is about one at its largest


@dataclass(frozen=True)
class Outlines:
    """The segments of several shapes, each of which has a weight."""

    ends: Array  # [segment, end, coordinate]
    shape: Array  # of each segment
    weights: Array

    @classmethod
    def of(cls, shapes: Sequence[Geometry], weights: Sequence[float]) -> "Outlines":
        pieces = [segments(own) for own in shapely.simplify(shapes, STRAIGHT)]
        owners = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])
        return cls(np.concatenate(pieces), owners, np.array(weights, dtype=float))

    def summed(self, count: int, row: Array, segment: Array, terms: Array) -> Array:
        """[row, shape], from terms that each belong to a row and a segment."""
        size = len(self.weights)
        totals = np.bincount((row * size + self.shape[segment]).ravel(), terms.ravel(), count * size)
        return totals.reshape(count, size) * self.weights


@dataclass(frozen=True)
class Hinges:
    """Yield lines inside the deck, from a batch of mechanisms."""

    mechanism: Array
    start: Array
    tangent: Array
    length: Array
    rotation: Array  # positive for sagging


@dataclass(frozen=True)
class Blended:
    """The weights of the cells that vary, as quadratics in each region."""

    regions: Outlines
    terms: Any  # [cell, (monomial, region)], for 1, x, y, x x, x y and y y

    @classmethod
    def of(cls, deck: Deck, regions: Sequence[Geometry]) -> "Blended":
        forms = list(weight_forms(deck))
        used = sorted({region for region, *_ in forms})
        terms = np.zeros((cell_count(deck), 6, len(used)))
        for region, cells, own in forms:
            terms[cells, :, used.index(region)] += own[:, *np.triu_indices(3)] * [1, 2, 2, 1, 2, 1]
        table = terms.reshape(len(terms), -1)
        outlines = Outlines.of([regions[own] for own in used], [1.0] * len(used))
        return cls(outlines, table if np.count_nonzero(table) > 0.02 * table.size else sparse.csr_array(table))

    def along(self, hinges: Hinges) -> Array:
        """[hinge, cell]: the integral of each weight."""
        hinge, segment, sign, position = _crossings(hinges, self.regions.ends)
        count, size = len(hinges.length), len(self.regions.weights)
        places, powers = self.regions.shape[segment] * count + hinge, sign * position
        moments = []  # of the distance along each hinge, in each region
        for order in (1, 2, 3):
            moments.append(np.bincount(places, powers, size * count).reshape(size, count) / order)
            powers = powers * position
        (x, y), (dx, dy), (m0, m1, m2) = hinges.start.T, hinges.tangent.T, moments
        of_x, of_y, by_x, by_y = x * m0 + dx * m1, y * m0 + dy * m1, x * m1 + dx * m2, y * m1 + dy * m2
        monomials = m0, of_x, of_y, x * of_x + dx * by_x, y * of_x + dy * by_x, y * of_y + dy * by_y
        return (self.terms @ np.concatenate(monomials)).T


@dataclass(frozen=True)
class Spans:
    """Of each segment that a mechanism may move, the shares between which each plane is the deflection."""

    mechanism: Array  # [pair]
    segment: Array  # [pair]
    heights: Array  # [end, plane, pair]
    first: Array  # [plane, pair]
    last: Array

    @classmethod
    def of(cls, planes: Array, ends: Array) -> "Spans":
        heights = (planes.swapaxes(0, 1).reshape(-1, 3) @ _lifted(ends)).reshape(2, planes.shape[1], -1)
        # Most segments lie where one of the planes is below the ground from end to end.
        pairs = np.flatnonzero(heights.max(axis=0).min(axis=0) >= 0)
        heights = heights.take(pairs, axis=2)
        # At both ends of a segment, [other, plane, pair]: each other plane above it, and it above the ground.
        start, end = heights[:, :, None] - heights[:, None]
        own = np.arange(len(start))
        start[own, own], end[own, own] = heights
        size = np.abs(start)
        root = size / (size + np.abs(end) + 1e-300)
        first = (root * (start < 0)).max(axis=0)
        last = np.maximum(np.maximum(root, end >= 0).min(axis=0), first)
        return cls(pairs // len(ends), pairs % len(ends), heights, first, last)

    def height(self, share: Array) -> Array:
        return self.heights[0] + share * (self.heights[1] - self.heights[0])

    def slopes(self, planes: Array, directions: Array) -> Array:
        """Of each plane, along a direction for each segment."""
        (x, y), (_, b, c) = directions[self.segment].T, planes[self.mechanism].T
        return b * x + c * y


class WorkEquations:
    """The internal and external work of mechanisms on one deck."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.reach = 4 * float(np.abs(deck.shape.bounds).max())
        inner = deck.shape.buffer(-INSET * deck.span, join_style="mitre")
        regions, self.cells = [parts(region & inner, 2) for region in deck.regions], cell_count(deck)
        self.zones = Outlines.of(regions[len(deck.pieces) :], [1.0] * self.cells)
        self.blended = Blended.of(deck, regions) if deck.blends else None
        shapes = [load.shape for load in deck.footprints]
        self.loads = Outlines.of(shapes, [load.density for load in deck.footprints])
        self.is_line = np.array([load.is_line for load in deck.footprints])[self.loads.shape]
        self.resultants = np.abs([load.resultant for load in deck.footprints])
        self.supports = segments(*deck.supports)
        self.points = shapely.get_coordinates(deck.supports)
        lines = [line for line, kind in deck.lines if kind in SUPPORTED]
        self.lines = segments(*lines)
        self.tied = np.repeat([line not in deck.loose for line in lines], [len(segments(line)) for line in lines])
        self.bearings = [
            (np.array(b.centroid.coords[0]), shapely.get_coordinates(b), b in deck.loose) for b in deck.bearings
        ]

        # The pieces of the boundary that resist rotation, each with the deck on its left.
        fixed = [line for line, kind in deck.lines if kind in (Edge.CLAMPED, Edge.SYMMETRY)]
        boundary = segments(deck.shape)
        middles = boundary.mean(axis=1)
        self.fixed = boundary[shapely.dwithin(shapely.GeometryCollection(fixed), shapely.points(middles), 1e-7)]
        inward = left_normal(self.fixed[:, 1] - self.fixed[:, 0])
        middles, between = self.fixed.mean(axis=1), (self.fixed[:, own] for own in ([0, 0, 1], [0, 1, 1]))
        self.fixed_zone = zones_at(deck, middles + ASIDE * inward)
        weights = control_weights(deck, self.fixed_zone, middles + ASIDE * inward, *between)
        self.fixed_weights = weights.toarray().reshape(len(middles), 3, self.cells)  # [segment, control, cell]
        for cell, wall in enumerate(deck.walls, len(deck.zones)):  # it is the wall that turns
            self.fixed_weights[shapely.dwithin(wall, shapely.points(middles), 1e-7)] = np.arange(self.cells) == cell
        self.fixed += INSET * deck.span * inward[:, None]

    def __call__(self, planes: Array) -> tuple[Array, Array, Array]:
        """For planes [mechanism, plane, 3]: curvatures, the work of each unit load, and whether the supports hold.

        Curvatures are [mechanism, cell, face, component]; their product with the capacity tensors is the dissipation.
        """
        planes = in_general_position(planes)
        hinges, held = self.hinges(planes), Spans.of(planes, self.supports)
        moved = np.maximum(held.height(held.first), held.height(held.last)) * (held.last > held.first)
        movement = (planes[..., :1] + planes[..., 1:] @ self.points.T).min(axis=1).max(axis=1, initial=0)
        np.maximum.at(movement, held.mechanism, moved.max(axis=0))
        curvature = self._inside(len(planes), hinges)
        if len(self.fixed):
            edges, pieces = Spans.of(planes, self.fixed), np.zeros((3, *planes.shape[:2], len(self.fixed)))
            turned = edges.slopes(planes, left_normal(self.fixed[:, 1] - self.fixed[:, 0]))
            for own, values in zip(pieces, (turned, edges.first, edges.last), strict=True):
                own[edges.mechanism, :, edges.segment] = values.T
            curvature += self._on_edges(*pieces)
        return curvature, self._work(planes, hinges), movement < SUPPORT_MOVEMENT

    def folded(self, planes: Array, folds: Sequence[int]) -> tuple[Array, Array, Array]:
        """The same for a deflection that is the sum of sign * max(0, plane), in which the deck may also rise."""
        count, planes, signs = len(planes), in_general_position(planes), np.array(folds)
        single = planes.reshape(-1, 1, 3)
        hinges = self.hinges(single)
        work = np.einsum("t,mtl->ml", signs, self._work(single, hinges).reshape(count, len(signs), -1))
        # A deck that tips dissipates nothing, so rounding errors alone would let a load on the axis overturn it.
        work[np.abs(work) < SUPPORT_MOVEMENT * self.resultants] = 0
        mechanism, term = np.divmod(hinges.mechanism, len(signs))
        inside = self._inside(count, replace(hinges, mechanism=mechanism, rotation=hinges.rotation * signs[term]))
        shares, heights = _between_folds(planes, self.fixed)
        slopes = signs[:, None] * (planes[..., 1:] @ left_normal(self.fixed[:, 1] - self.fixed[:, 0]).T)
        turned = ((heights[:, :, 1:] + heights[:, :, :-1] > 0) * slopes[:, :, None]).sum(axis=1)

        on_lines = np.einsum("t,mtks->mks", signs, _between_folds(planes, self.lines)[1].clip(0))
        movement = np.maximum(on_lines, -on_lines * self.tied).max(axis=(1, 2), initial=0)
        # A pad lets the slab turn: with no hinge across it, it is at rest on average if its middle is.
        for middle, corners, loose in self.bearings:
            heights = planes[..., :1] + planes[..., 1:] @ corners.T
            crossing = np.minimum(heights.max(axis=2), -heights.min(axis=2)).max(axis=1)
            sunk = (planes[..., 0] + planes[..., 1:] @ middle).clip(0) @ signs
            movement = np.maximum(movement, np.maximum(crossing, sunk if loose else np.abs(sunk)))
        return inside + self._on_edges(turned, shares[:, :-1], shares[:, 1:]), work, movement < SUPPORT_MOVEMENT

    def hinges(self, planes: Array) -> Hinges:
        """Where two planes meet and are the lowest, or one meets the ground and the others are above it."""
        count = planes.shape[1]
        padded = np.concatenate([planes, np.zeros_like(planes[:, :1])], axis=1).T.copy()  # [term, plane, mechanism]
        i, j = _pairs(count + 1)
        level, dx, dy = padded[:, i] - padded[:, j]
        jump = np.sqrt(dx * dx + dy * dy)
        away, nx, ny = np.array([-level, dx, dy]) / np.maximum(jump, 1e-12)
        x, y = away * nx, away * ny
        # Conditions that must be positive along line (i, j): each plane above plane i, and plane i above the ground.
        a, b, c = clearance = padded[:, :, None] - padded[:, None, i]
        clearance[:, count] *= -1
        clearance[:, j, np.arange(len(i))] = 0
        first, last = _feasible(a + b * x + c * y, c * nx - b * ny, -self.reach, self.reach)
        mechanism, pair = np.nonzero(((last > first) & (jump > 1e-9) & (np.maximum(abs(x), abs(y)) < self.reach)).T)
        found = pair, mechanism
        tangent = np.column_stack([-ny[found], nx[found]])
        start = np.column_stack([x[found], y[found]]) + first[found][:, None] * tangent
        rotation = np.where(j[pair] == count, -1, 1) * jump[found]
        return Hinges(mechanism, start, tangent, (last - first)[found], rotation)

    def mean_weights(self, ends: Array) -> Array:
        """[line, cell], along lines inside the deck."""
        along, count = ends[:, 1] - ends[:, 0], len(ends)
        length = np.linalg.norm(along, axis=1)
        lines = Hinges(np.arange(count), ends[:, 0], along / length[:, None], length, 1 / length)
        return self._inside(count, lines)[:, :, 0, :2].sum(axis=2)

    def _inside(self, count: int, hinges: Hinges) -> Array:
        """A weight's integral along a hinge is the sum of its antiderivative wherever the hinge leaves a region."""
        normal = hinges.tangent[:, ::-1] * [-1, 1]
        turned = np.abs(hinges.rotation)[:, None] * dyad(normal, normal)
        rows = (6 * hinges.mechanism + 3 * (hinges.rotation < 0))[:, None] + np.arange(3)
        hinge, segment, sign, position = _crossings(hinges, self.zones.ends)
        found = self.zones.summed(6 * count, rows[hinge], segment[:, None], turned[hinge] * (sign * position)[:, None])
        if self.blended:
            by_hinge = turned.ravel(), rows.ravel(), 3 * np.arange(len(rows) + 1)
            found += sparse.csc_array(by_hinge, (6 * count, len(rows))) @ self.blended.along(hinges)
        return found.reshape(count, 2, 3, -1).transpose(0, 3, 1, 2)

    def _on_edges(self, slopes: Array, first: Array, last: Array) -> Array:
        """From the inward slope between two shares of each fixed segment. All are [mechanism, piece, segment]."""
        along = self.fixed[:, 1] - self.fixed[:, 0]
        inward, slope = left_normal(along), slopes * np.linalg.norm(along, axis=1)
        by_face = np.einsum("fmps,mpsk->mfsk", np.maximum([-slope, slope], 0), bernstein_integrals(first, last))
        units = self.fixed_weights[..., None] * dyad(inward, inward)[:, None, None]
        return np.tensordot(by_face, units, 2).swapaxes(1, 2)

    def _work(self, planes: Array, hinges: Hinges) -> Array:
        """Over an area, by Green's second identity with phi = |x|^2 / 4, whose Laplacian is one."""
        loads, spans = self.loads, Spans.of(planes, self.loads.ends)
        first, last, ends = spans.first, spans.last, loads.ends[spans.segment]
        start, along = ends[:, 0], ends[:, 1] - ends[:, 0]
        mean_w = ((last - first) * spans.height((first + last) / 2)).sum(axis=0)
        outflow = spans.slopes(planes, (loads.ends[:, 1] - loads.ends[:, 0])[:, ::-1] * [1, -1])
        phi = _phi_integral(start, along, np.array([first, last]))
        around = mean_w * cross(start, along) / 2 - (outflow * (phi[1] - phi[0])).sum(axis=0)
        on_edges = np.where(self.is_line[spans.segment], mean_w * np.hypot(*along.T), around)
        hinge, segment, sign, position = _crossings(hinges, loads.ends)
        kinks = sign * _phi_integral(hinges.start[hinge], hinges.tangent[hinge], position) * ~self.is_line[segment]
        work = loads.summed(len(planes), spans.mechanism, spans.segment, on_edges)
        return work - loads.summed(len(planes), hinges.mechanism[hinge], segment, hinges.rotation[hinge] * kinks)


def bernstein_integrals(first: Array, last: Array) -> Array:
    """Of the three quadratic Bernstein polynomials between two shares, along a new last axis."""
    t = np.array([first, last])
    return np.diff(np.stack([(t - 1) ** 3 / 3, t * t * (1 - 2 * t / 3), t**3 / 3], axis=-1), axis=0)[0]


def in_general_position(planes: Array) -> Array:
    """Lower each plane by a different trifle, so that no hinge lies exactly along a segment."""
    lowered = planes.copy()
    lowered[..., 0] -= 2e-9 * (1 + np.sqrt(2) * np.arange(1, planes.shape[1] + 1) % 1)
    return lowered


def _heights(planes: Array, ends: Array) -> Array:
    """[end, mechanism, plane, segment]."""
    return planes[..., :1] + planes[..., 1:] @ ends.transpose(1, 2, 0)[:, None]


def _lifted(ends: Array) -> Array:
    """[end, (1, x, y), segment], whose product with a plane is its height."""
    return np.ascontiguousarray(lifted(ends).transpose(1, 2, 0))


@cache
def _pairs(count: int) -> tuple[Array, ...]:
    return np.triu_indices(count, 1)


def _between_folds(planes: Array, ends: Array) -> tuple[Array, Array]:
    """Each segment's ends and where planes pass zero, [mechanism, share, segment], and the planes' heights there."""
    first, last = _heights(planes, ends)
    roots = np.divide(first, first - last, out=np.zeros_like(first), where=first * last < 0)
    shares = np.sort(np.concatenate([roots, 0 * roots[:, :1], 1 + 0 * roots[:, :1]], axis=1), axis=1)
    return shares, first[:, :, None] + shares[:, None] * (last - first)[:, :, None]


def _feasible(value: Array, slope: Array, least: float, most: float) -> tuple[Array, Array]:
    """The interval of t in which value + t * slope >= 0 for every entry of the first axis; empty as first == last."""
    with np.errstate(all="ignore"):
        root = -value / slope
    first = np.where(slope > 0, root, np.where((slope == 0) & (value < 0), most, least)).max(axis=0).clip(least, most)
    return first, np.where(slope < 0, root, most).min(axis=0).clip(first, most)


def _crossings(hinges: Hinges, ends: Array) -> tuple[Array, Array, Array, Array]:
    """Each hinge and segment that cross; whether it leaves (+1) or enters (-1) the area; and where, held within it."""
    (x, y), (tx, ty) = hinges.start.T, hinges.tangent.T
    side = (np.column_stack([ty * x - tx * y, -ty, tx]) @ _lifted(ends)).reshape(2, -1)
    pairs = np.flatnonzero((side[0] > 0) != (side[1] > 0))
    (hinge, segment), (before, after) = np.divmod(pairs, len(ends)), side.take(pairs, axis=1)
    (x0, y0), (x1, y1) = ends.take(segment, axis=0).transpose(1, 2, 0)
    share = before / (before - after)
    ahead = tx[hinge] * (x0 + share * (x1 - x0) - x[hinge]) + ty[hinge] * (y0 + share * (y1 - y0) - y[hinge])
    return hinge, segment, np.sign(after - before), np.minimum(np.maximum(ahead, 0), hinges.length[hinge])


def _phi_integral(start: Array, along: Array, t: Array) -> Array:
    """Of |start + s * along|^2 / 4 over s from 0 to t."""
    (x, y), (dx, dy) = start.T, along.T
    return t * (x * x + y * y + t * (x * dx + y * dy + t * ((dx * dx + dy * dy) / 3))) / 4
