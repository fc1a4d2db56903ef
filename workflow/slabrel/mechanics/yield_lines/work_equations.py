"""Work equations of yield-line mechanisms whose deflection is max(0, min(planes)), derived from the deck's geometry.

Everything reduces to clipping straight segments, so that a whole batch of mechanisms is evaluated as arrays. A plane is
(a, b, c) in w = a + b x + c y.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy import sparse
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.mechanics.deck import SUPPORTED, Deck, Edge, cross, left_normal, parts, segments
from slabrel.mechanics.section import dyad

# Hinges on the boundary are counted there, and all others in a deck that is smaller by this share of its span.
INSET = 1e-7
SUPPORT_MOVEMENT = 1e-7  # of a deflection that is about one at its largest


@dataclass(frozen=True)
class Outlines:
    """The segments of several shapes, and a weight for each segment in each shape."""

    ends: Array  # [segment, end, coordinate]
    weights: Array | sparse.csr_array  # [segment, shape]

    @classmethod
    def of(cls, shapes: Sequence[Geometry], weights: Sequence[float]) -> "Outlines":
        pieces = [segments(shape) for shape in shapes]
        table = np.repeat(np.diag(weights), [len(piece) for piece in pieces], axis=0)
        return cls(np.concatenate(pieces), table if len(shapes) < 30 else sparse.csr_array(table))


@dataclass(frozen=True)
class Hinges:
    """Yield lines inside the deck, from a batch of mechanisms."""

    mechanism: Array
    start: Array
    tangent: Array
    length: Array
    rotation: Array  # positive for sagging


class WorkEquations:
    """The internal and external work of mechanisms on one deck."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.reach = 4 * float(np.abs(deck.shape.bounds).max())
        inner = deck.shape.buffer(-INSET * deck.span, join_style="mitre")
        self.zones = Outlines.of([parts(zone & inner, 2) for zone in deck.zones], [1.0] * len(deck.zones))
        shapes = [load.shape for load in deck.footprints]
        self.loads = Outlines.of(shapes, [load.density for load in deck.footprints])
        self.is_line = np.array([load.is_line for load in deck.footprints])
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
        self.fixed += INSET * deck.span * left_normal(self.fixed[:, 1] - self.fixed[:, 0])[:, None]
        distance = np.array([shapely.distance(zone, shapely.points(self.fixed.mean(axis=1))) for zone in deck.zones])
        self.fixed_zone = np.eye(len(deck.zones))[np.nan_to_num(distance, nan=np.inf).argmin(axis=0)]

    def __call__(self, planes: Array) -> tuple[Array, Array, Array]:
        """For planes [mechanism, plane, 3]: curvatures, the work of each unit load, and whether the supports hold.

        Curvatures are [mechanism, zone, face, component]; their product with the capacity tensors is the dissipation.
        """
        planes = in_general_position(planes)
        hinges = self.hinges(planes)
        first, last = _active_spans(planes, self.supports)
        heights = _heights(planes, self.supports)
        moved = np.maximum(_between(heights, first), _between(heights, last)) * (last > first)
        at_points = (planes[..., :1] + planes[..., 1:] @ self.points.T).min(axis=1)
        movement = np.maximum(moved.max(axis=(1, 2), initial=0), at_points.max(axis=1, initial=0))
        inward = left_normal(self.fixed[:, 1] - self.fixed[:, 0])
        first, last = _active_spans(planes, self.fixed)
        curvature = self._inside(len(planes), hinges) + self._on_edges(planes[..., 1:] @ inward.T * (last - first))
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
        return inside + self._on_edges(turned * np.diff(shares, axis=1)), work, movement < SUPPORT_MOVEMENT

    def hinges(self, planes: Array) -> Hinges:
        """Where two planes meet and are the lowest, or one meets the ground and the others are above it."""
        count = planes.shape[1]
        padded = np.concatenate([planes, np.zeros_like(planes[:, :1])], axis=1)
        i, j = np.triu_indices(count + 1, 1)
        difference = padded[:, i] - padded[:, j]
        jump = np.linalg.norm(difference[..., 1:], axis=2)
        normal = difference[..., 1:] / np.maximum(jump, 1e-12)[..., None]
        foot = -(difference[..., 0] / np.maximum(jump, 1e-12))[..., None] * normal
        tangent = normal[..., ::-1] * [-1, 1]
        # Conditions that must be positive along line (i, j): each plane above plane i, and plane i above the ground.
        clearance = padded[:, None] - padded[:, i, None]
        clearance[:, :, count] *= -1
        clearance[:, np.arange(len(i)), j] = 0
        at_foot = clearance[..., 0] + (clearance[..., 1:] @ foot[..., None])[..., 0]
        slope = (clearance[..., 1:] @ tangent[..., None])[..., 0]
        first, last = _feasible(np.moveaxis(at_foot, 2, 0), np.moveaxis(slope, 2, 0), -self.reach, self.reach)
        mechanism, pair = found = np.nonzero((last > first) & (jump > 1e-9) & (np.abs(foot).max(axis=2) < self.reach))
        start = foot[found] + first[found][:, None] * tangent[found]
        rotation = np.where(j[pair] == count, -1, 1) * jump[found]
        return Hinges(mechanism, start, tangent[found], (last - first)[found], rotation)

    def _inside(self, count: int, hinges: Hinges) -> Array:
        curvature = np.zeros((count, len(self.deck.zones), 2, 3))
        sign, position = _crossings(hinges, self.zones.ends)
        lengths = (sign * position) @ self.zones.weights
        normal = left_normal(hinges.tangent)
        terms = (np.abs(hinges.rotation)[:, None] * lengths)[..., None] * dyad(normal, normal)[:, None]
        np.add.at(curvature.swapaxes(1, 2), (hinges.mechanism, (hinges.rotation < 0).astype(int)), terms)
        return curvature

    def _on_edges(self, slopes: Array) -> Array:
        """From the inward slope of each piece of each fixed segment, times its share: [mechanism, piece, segment]."""
        along = self.fixed[:, 1] - self.fixed[:, 0]
        inward, slope = left_normal(along), slopes * np.linalg.norm(along, axis=1)
        by_face = np.stack([np.maximum(-slope, 0).sum(axis=1), np.maximum(slope, 0).sum(axis=1)], axis=2)
        return np.einsum("msf,sz,sc->mzfc", by_face, self.fixed_zone, dyad(inward, inward))

    def _work(self, planes: Array, hinges: Hinges) -> Array:
        """Over an area, by Green's second identity with phi = |x|^2 / 4, whose Laplacian is one."""
        start, along = self.loads.ends[:, 0], self.loads.ends[:, 1] - self.loads.ends[:, 0]
        first, last = _active_spans(planes, self.loads.ends)
        mean_w = (last - first) * _between(_heights(planes, self.loads.ends), (first + last) / 2)
        on_lines = mean_w.sum(axis=1) * np.linalg.norm(along, axis=1)

        outflow = planes[..., 1:] @ (along[:, ::-1] * [1, -1]).T
        phi = _phi_integral(start, along, last) - _phi_integral(start, along, first)
        around = (mean_w * cross(start, along) / 2 - outflow * phi).sum(axis=1)
        on_areas = around @ self.loads.weights
        sign, position = _crossings(hinges, self.loads.ends)
        kinks = sign * _phi_integral(hinges.start[:, None], hinges.tangent[:, None], position)
        np.add.at(on_areas, hinges.mechanism, -hinges.rotation[:, None] * (kinks @ self.loads.weights))
        return np.where(self.is_line, on_lines @ self.loads.weights, on_areas)


def in_general_position(planes: Array) -> Array:
    """Lower each plane by a different trifle, so that no hinge lies exactly along a segment."""
    lowered = planes.copy()
    lowered[..., 0] -= 2e-9 * (1 + np.sqrt(2) * np.arange(1, planes.shape[1] + 1) % 1)
    return lowered


def _heights(planes: Array, ends: Array) -> Array:
    """[end, mechanism, plane, segment]."""
    return planes[..., :1] + planes[..., 1:] @ ends.transpose(1, 2, 0)[:, None]


def _between(heights: Array, share: Array) -> Array:
    return heights[0] + share * (heights[1] - heights[0])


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


def _active_spans(planes: Array, ends: Array) -> tuple[Array, Array]:
    """The share of each segment from which, and to which, each plane is the deflection: [mechanism, plane, segment]."""
    heights = np.ascontiguousarray(_heights(planes, ends).swapaxes(1, 2))
    # At both ends of a segment, [other, plane, mechanism, segment]: each other plane above it, and it above the ground.
    start, end = heights[:, :, None] - heights[:, None]
    own = np.arange(len(start))
    start[own, own], end[own, own] = heights
    size = np.abs(start)
    root = size / (size + np.abs(end) + 1e-300)
    first = (root * (start < 0)).max(axis=0)
    return first.swapaxes(0, 1), np.maximum(np.maximum(root, end >= 0).min(axis=0), first).swapaxes(0, 1)


def _crossings(hinges: Hinges, ends: Array) -> tuple[Array, Array]:
    """Where each hinge leaves (+1) or enters (-1) an area through each segment, as a distance held within the hinge."""
    normal = left_normal(hinges.tangent)
    side = [normal @ ends[:, k].T - (normal * hinges.start).sum(axis=1)[:, None] for k in (0, 1)]
    ahead = [hinges.tangent @ ends[:, k].T - (hinges.tangent * hinges.start).sum(axis=1)[:, None] for k in (0, 1)]
    sign = (side[1] > 0).astype(float) - (side[0] > 0)
    share = side[0] / np.where(sign == 0, 1, side[0] - side[1])
    return sign, np.clip(ahead[0] + share * (ahead[1] - ahead[0]), 0, hinges.length[:, None])


def _phi_integral(start: Array, along: Array, t: Array) -> Array:
    """Of |start + s * along|^2 / 4 over s from 0 to t."""
    return t * ((start**2).sum(-1) + t * ((start * along).sum(-1) + t * (along**2).sum(-1) / 3)) / 4
