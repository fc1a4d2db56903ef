"""The search for every design point that matters."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.probability.boundary import crossing, nearest_corner
from slabrel.probability.form import MAX_BETA, DesignPoint, LimitState, find_design_point

MAX_POINTS = 220
RELEVANT = 1e-4  # a design point is kept if its density is at least this share of the nearest one's
CORNERS = 600  # searches on kinks and steps, times the number of variables
SAME = 0.995  # cosine between the directions of one and the same point


@dataclass(frozen=True)
class Effort:
    scouts: int  # random points at which the limit state is tried
    patience: int  # searches in a row that may find nothing new
    corners: int = CORNERS


SMOOTH, QUICK, THOROUGH = Effort(256, 2, corners=0), Effort(256, 2), Effort(3000, 6)


def complement(g: LimitState) -> LimitState:
    """Fails exactly where g is safe."""

    def opposite(u: Array) -> Array:
        values = g(u)
        return np.where(values == 0, 1e-300, -values)

    return opposite


def design_points(
    g: LimitState, dimension: int, effort: Effort = QUICK, starts: Sequence[Array] = ()
) -> list[DesignPoint]:
    """The nearest first. Where the origin has failed they are the nearest safe points, with a negative beta."""
    origin = np.zeros(dimension)
    at_origin = g(origin[None])[0]
    if np.isnan(at_origin):
        raise ConvergenceError("the limit state is undefined at the variables' medians")
    if at_origin == 0:
        with suppress(ConvergenceError):  # flat, as where the limit state is zero wherever it has failed
            return [find_design_point(g, origin)]
    if at_origin > 0:
        return _Search(g, origin, effort).run(starts)
    try:
        safe = _Search(complement(g), origin, effort).run()
    except NoBoundary:
        raise AlwaysFails(f"the limit state never changed sign: it fails down to beta = -{MAX_BETA:g}") from None
    return [replace(point, beta=-point.beta, alpha=-point.alpha) for point in safe]


@lru_cache(maxsize=8)
def scouting_sample(dimension: int, count: int) -> Array:
    """Both ways along each axis, then a normal sample."""
    sample = np.random.default_rng(0).standard_normal((count // 2, dimension))
    return np.concatenate([2 * np.eye(dimension), -2 * np.eye(dimension), sample, -sample])


@dataclass
class _Search:
    """From the origin first, then from each failing scout that no design point so far accounts for."""

    g: LimitState
    origin: Array
    effort: Effort
    found: list[DesignPoint] = field(default_factory=list)
    spent: int = 0  # on corners
    unsettled: float = np.inf  # the nearest failing point from which no search converged

    def run(self, starts: Sequence[Array] = ()) -> list[DesignPoint]:
        for start in (self.origin, *starts):
            with suppress(ConvergenceError):  # flat or kinked on the way; the scouts decide
                self.add(find_design_point(self.g, start, self.found))
        scale = self.nearest / 1.3 if self.found else 1.5
        while scale < MAX_BETA:
            failing = self.explore(max(scale, 1.0))
            if self.nearest < 0.9 * scale and scale > 1:
                scale = self.nearest / 1.3  # look again around the nearer point
            elif self.found or failing:
                break
            else:
                scale *= 1.6
        if self.unsettled < self.nearest - 0.01:
            raise ConvergenceError(
                f"FORM did not converge, although the limit state fails {self.unsettled:.2f} standard deviations from "
                "the median; use sampling"
            )
        if not self.found:
            raise NoBoundary(f"the limit state never changed sign up to beta = {MAX_BETA:g}; it may be unable to")
        limit = self.nearest**2 - 2 * np.log(RELEVANT)
        return sorted((point for point in self.found if point.beta**2 < limit), key=lambda point: point.beta)

    @property
    def nearest(self) -> float:
        return min((point.beta for point in self.found), default=np.inf)

    def add(self, point: DesignPoint) -> bool:
        twins = [old for old in self.found if old.alpha @ point.alpha > SAME]
        if not 0 < point.beta < MAX_BETA or any(old.beta < point.beta + 1e-3 for old in twins):
            return False
        self.found = [*(old for old in self.found if old.alpha @ point.alpha <= SAME), point]
        return True

    def explore(self, scale: float) -> bool:
        """Returns whether any scout failed."""
        scouts = scale * scouting_sample(len(self.origin), self.effort.scouts)
        failing = scouts[self.g(scouts) <= 0]
        fruitless = 0
        for start in self.unexplained(failing):
            fruitless = 0 if self.descend(start) else fruitless + 1
            if fruitless >= self.effort.patience + 4 * (not self.found) or len(self.found) >= MAX_POINTS:
                break
        return len(failing) > 0

    def unexplained(self, failing: Array) -> Iterator[Array]:
        """By turns the nearest, and the one furthest from lying behind a design point's plane."""
        depth, lengths = np.zeros(len(failing)), np.linalg.norm(failing, axis=1)
        counted: set[int] = set()
        for turn in range(len(failing)):
            for point in self.found:
                if id(point) not in counted:
                    counted.add(id(point))
                    depth = np.maximum(depth, -failing @ point.alpha / point.beta)
            rest = np.flatnonzero(depth < 0.85)
            if not len(rest):
                return
            chosen = rest[(depth if turn % 2 else lengths)[rest].argmin()]
            depth[chosen] = np.inf
            yield failing[chosen]

    def descend(self, failing: Array) -> bool:
        """Returns whether that found a new design point."""
        start = crossing(self.g, self.origin[None], failing[None], 0.04)[0]
        with suppress(ConvergenceError):
            point = find_design_point(self.g, start, self.found)
            if self.add(point):
                return True
            # A steep mode beside a shallow one is a step to the search, which may slip off it to a point far away.
            if 0 < point.beta < np.linalg.norm(start) + 0.01 and -start @ point.alpha > 0.3 * point.beta:
                return False
        if self.spent < self.effort.corners:
            self.spent += len(start)
            with suppress(ConvergenceError):
                return self.add(nearest_corner(self.g, failing))
            self.spent += 5 * len(start)
        self.unsettled = min(self.unsettled, float(np.linalg.norm(start)))
        return False
