"""FORM on a model that returns mechanisms: solve, run FORM on the cheap plane, solve at its design point, repeat."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError, NoBoundary
from slabrel.failure import probes
from slabrel.failure.bending.mechanisms import RIVAL, CollapseProblem, Mode, plane_modes
from slabrel.model.slab import Mechanism
from slabrel.probability.form import MAX_BETA, find_design_point
from slabrel.probability.search import design_points

# From capacities and loads to mechanisms, the governing one first.
Model = Callable[[Array, Array], list[Mechanism]]

TOLERANCE = 2e-3  # in beta
MAX_SOLVES = 40  # for one mode
REVIVAL = 0.1  # the same, for one that has been followed before
SAME_MODE = 0.99  # correlation; a mode this close to a verified one cannot have a beta more than 1 % lower
# A random field has a continuum of modes, which only sampling can weigh. The search spends this much on the rivals.
RIVAL_SOLVES, FIELD_TOLERANCE = 22, 6e-3
PROBE_AGAIN = 2.5  # in beta
FURTHEST = 7.4  # of a probe. No verdict turns on a mode beyond it
CORNERS = 4  # probes of many variables together
AKIN = 0.8  # correlation; the probes from so close a mode serve for this one too
HANDED_ON = 6  # retired mechanisms that a search for other variables still looks at, and half of its starts


@dataclass
class ModeSearch:
    """Finds the failure modes of one model. Its mechanisms hold for all loads, so each search starts the next."""

    model: Model
    starts: list[Mechanism] = field(default_factory=list)  # of the last modes, and those not yet followed
    retired: list[Mechanism] = field(default_factory=list)  # followed, and improved on
    known: list[Mechanism] = field(default_factory=list)  # of every solve, also of a continued search; governing last
    latest: list[Mechanism] = field(default_factory=list)  # of the last modes
    tipping: list[Mechanism] = field(default_factory=list)
    probed: list[float] = field(default_factory=list)
    solves: int = 0
    budget: float = np.inf  # solves, after which a mode that is not the nearest is taken as it stands

    def continued(self) -> "ModeSearch":
        """A search for other variables, which goes on from this one."""
        return replace(self, retired=self.retired[-HANDED_ON:], starts=self.starts[-2 * HANDED_ON :], probed=[])

    def solve(self, problem: CollapseProblem, u: Array, floor: float = 0.0) -> list[Mechanism]:
        """A probe has a `floor`, the share of its median that each capacity keeps: with none, any mechanism is free."""
        capacities, loads = problem.state(u)
        if floor:
            capacities = np.maximum(capacities, floor * problem.state(problem.origin)[0])
        try:
            model = getattr(self.model, "roughly", self.model) if floor else self.model
            mechanisms = model(capacities, loads if loads.any() else problem.slab.present_loads)
        except ConvergenceError:  # on the point of tipping, the factor on all loads jumps to zero
            if not (mechanisms := [old for old in self.known if _tips(old, capacities, loads)][-1:]):
                raise
        self.solves += 1
        self.known[:] = [old for old in self.known if old not in mechanisms] + mechanisms[::-1]
        return mechanisms

    def begin(self, problem: CollapseProblem) -> list[Mechanism]:
        """The mechanisms known so far; at first, those at the median."""
        if not self.starts:
            self.starts = self.solve(problem, problem.origin)
        return self.starts

    def modes(self, problem: CollapseProblem, probe: bool = True) -> list[Mode]:
        """Verified modes, the nearest first. Raises ConvergenceError if there is none, or a search does not settle."""
        self.budget = self.solves + RIVAL_SOLVES if problem.slab.variables.fields else np.inf
        found = self._search(problem, probe)
        self.latest = list({id(mode.mechanism): mode.mechanism for mode in found}.values())
        return found

    def near(self, problem: CollapseProblem, u: Array) -> Mode:
        """The mode that a search from this point leads to, which need not be the nearest."""
        with suppress(ConvergenceError):
            mechanism = self.solve(problem, u)[0]
            mode = self._descend(problem, Mode(problem, mechanism, find_design_point(problem.margin(mechanism), u)), [])
            if mode and mode.beta > 0:
                return mode
        return self.modes(problem, probe=False)[0]

    def _search(self, problem: CollapseProblem, probe: bool) -> list[Mode]:
        origin = problem.origin
        if problem.margins(self.begin(problem))(origin[None]).min() <= 0:
            return [self._nearest_safe(problem, origin)]
        earlier = [old for old in dict.fromkeys(self.retired) if old not in self.starts]
        found = self._follow(problem, earlier, self._follow(problem, self.starts, []), REVIVAL)
        nearest = found[0].beta if found else MAX_BETA
        if probe and nearest > 0 and all(abs(nearest - beta) > PROBE_AGAIN for beta in self.probed):
            self.probed.append(nearest)
            found = self._probe(problem, found)
        if not found:
            raise NoBoundary("FORM found no state in which the slab collapses; are all its variables bounded?")
        if found[0].beta <= 0:
            self.starts = list(dict.fromkeys([*self.starts, found[0].mechanism]))
            return [self._nearest_safe(problem, origin)]
        return found

    def _probe(self, problem: CollapseProblem, found: list[Mode]) -> list[Mode]:
        """With the modes that lie in other directions: from the nearest, and then from each that turns up."""
        first = found[0].mechanism if found else self.starts[0]
        taken, is_field = [-mode.point.alpha for mode in found], bool(problem.slab.variables.fields)

        def around(mechanism: Mechanism) -> list[Mechanism]:
            # In steps, so that searches share solves.
            radius = min(np.ceil(2 * found[0].beta + RIVAL) / 2, FURTHEST) if found else FURTHEST
            taken.extend(ways := probes.weakenings(problem, mechanism, taken))
            return [new for way in ways for new in self.solve(problem, radius * way, 0.05)]

        def followed(mechanisms: list[Mechanism]) -> list[Mode]:
            rivals = [new for new in dict.fromkeys(mechanisms) if new not in self.starts and new not in self.retired]
            self.starts = [*self.starts, *rivals]
            return self._follow(problem, rivals, found)

        if not self.tipping:
            self.tipping = probes.tipping(problem)
            self.known[:0] = self.tipping
        left = found[:1]
        found = followed([*around(first), *self.tipping])
        if is_field or (found and found[0].beta <= 0):
            return found
        found = followed(self._elsewhere(problem, [mode.mechanism for mode in found] or [first]))
        while found and found[0].beta > 0:
            near = (mode for mode in found if mode.beta < found[0].beta + RIVAL)
            new = [mode for mode in near if all(mode.point.alpha @ old.point.alpha < AKIN for old in left)]
            if not new:
                break
            left.append(new[0])
            taken.extend(-mode.point.alpha for mode in found)
            found = followed(around(new[0].mechanism))
        return found

    def _elsewhere(self, problem: CollapseProblem, seen: list[Mechanism]) -> list[Mechanism]:
        """What governs when all variables are adverse, except those that drive the mechanisms seen so far.

        Bounded variables may cause failure only together, and a known mode would hide theirs from the other probes.
        """
        adverse, found = probes.corner(problem), list[Mechanism]()
        u = adverse.copy()
        for _ in range(CORNERS):
            drivers = np.any([probes.driving(problem, own, u * (u == adverse)) for own in found[-1:] or seen], axis=0)
            u[drivers] = -adverse[drivers] / 2
            if not (u * adverse > 0).any() or (found and not drivers.any()):
                break
            try:
                found.append(self.solve(problem, u, 0.05)[0])
            except ConvergenceError:  # a corner lies far outside the states that count, and need not be defined
                break
        return found

    def _follow(
        self, problem: CollapseProblem, mechanisms: Sequence[Mechanism], found: list[Mode], margin: float = RIVAL
    ) -> list[Mode]:
        candidates = plane_modes(problem, mechanisms)
        for candidate in sorted(candidates, key=lambda mode: mode.beta):
            if found and candidate.beta > found[0].beta + margin:
                break
            if any(candidate.mechanism is start for start in self.starts):
                self.starts = [start for start in self.starts if start is not candidate.mechanism]
                self.retired.append(candidate.mechanism)
            if mode := self._descend(problem, candidate, found):
                others = [old for old in found if old.point.alpha @ mode.point.alpha < SAME_MODE]
                found = sorted([*others, mode], key=lambda mode: mode.beta)
                self.starts.append(mode.mechanism)
        return found

    def _descend(self, problem: CollapseProblem, mode: Mode, found: list[Mode]) -> Mode | None:
        """Each solve can only bring the design point nearer. Returns None on joining a known mode."""
        tolerance = FIELD_TOLERANCE if problem.slab.variables.fields else TOLERANCE
        for _ in range(MAX_SOLVES):
            if found and mode.beta > found[0].beta and self.solves >= self.budget:
                return mode
            if any(o.point.alpha @ mode.point.alpha > SAME_MODE and o.beta < mode.beta + TOLERANCE for o in found):
                return None
            if mode.beta <= 0:
                return mode
            mechanism = self.solve(problem, mode.point.u)[0]
            try:
                better = Mode(problem, mechanism, find_design_point(problem.margin(mechanism), mode.point.u))
            except ConvergenceError:  # on a kink, which the wider search can handle
                rivals = plane_modes(problem, [mechanism])
                better = max(rivals, key=lambda rival: rival.point.alpha @ mode.point.alpha, default=mode)
            if better.beta > mode.beta - tolerance:
                return min(mode, better, key=lambda either: either.beta)
            mode = better
        raise ConvergenceError(f"the design point was still moving after {MAX_SOLVES} solves")

    def _nearest_safe(self, problem: CollapseProblem, u: Array) -> Mode:
        """Where the median has failed, the design point is the nearest state that resists every mechanism."""
        mechanisms, previous = list(self.starts), np.inf
        for _ in range(MAX_SOLVES):
            margins = problem.margins(mechanisms)
            point = design_points(problem.margin(*mechanisms), len(u))[0]
            if point.beta > previous - TOLERANCE:
                return Mode(problem, mechanisms[int(margins(point.u[None]).argmin())], point)
            previous, u = point.beta, point.u
            mechanisms.append(self.solve(problem, u)[0])
        raise ConvergenceError(f"the design point was still moving after {MAX_SOLVES} solves")


def _tips(mechanism: Mechanism, capacities: Array, loads: Array) -> bool:
    """Whether it is a rigid motion that the loads drive, or all but drive."""
    works = mechanism.work * loads
    return bool(mechanism.dissipation @ capacities < 0.01 * np.abs(works).sum() > -works.sum())
