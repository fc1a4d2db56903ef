"""One load case of a slab under its worst traffic. Loads that do not move are traffic with one position.

A state is safe if it is safe at every site: with the traffic in each position that the search has found, and with none.
A site is solved again only where its earlier solves do not prove that.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from itertools import product

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError, NoBoundary
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.bracket import refined_mesh
from slabrel.failure.bending.cone import SafeState
from slabrel.failure.bending.descent import Descent, Trial
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, FiniteElements, State, UpperModel, growing
from slabrel.failure.bending.known import KnownSolves
from slabrel.failure.bending.rigid import Tipping
from slabrel.failure.bending.sites import Site
from slabrel.failure.bending.starts import Spans, Start
from slabrel.failure.settings import SETTINGS
from slabrel.mechanics.plastic.kinematics import deflection_at
from slabrel.mechanics.plastic.programs import Infeasible, Unbounded
from slabrel.mechanics.traffic.lanes import Situation, Stand
from slabrel.model.slab import TIPPING, Mechanism, SlabModel

LOWER, UPPER, UNTWISTED = "lower", "upper", "lower without torsion"


class PlasticSolver:
    """The scout searches for the traffic, and proves states safe. It is the exact lower bound on the first mesh.

    The final model is the one that the study asks for. If it is `sharper`, the scout's mechanisms do not bound it.
    """

    def __init__(self, slab: SlabModel, cache: Cache | None, bound: str = LOWER) -> None:
        self.slab, self.cache, self.bound = slab, cache, bound
        self.sharper = bool(slab.road) and (bound == UPPER or slab.study.analysis.gap is not None)
        self.is_begun = self.is_searched = slab.road is None  # from every start; and on from there, at the means
        self.final, self.scout = lru_cache(maxsize=4)(self._final), lru_cache(maxsize=16)(self._scout)
        self.count = len(slab.empty[0].footprints)  # of the loads that do not move
        self.fixed = Site(None, slab.road.layout.empty(slab.situation.case) if slab.road else slab.situation)
        self.sites: list[Site] = []  # with traffic
        self.tipping = Tipping(slab)
        self.known = KnownSolves(
            absent=[self.count + np.array(own) for own in slab.road.layout.optional] if slab.road else ()
        )
        self.known.add(self.tipping.usual)

    @cached_property
    def spans(self) -> Spans:
        return Spans(self.slab)

    @property
    def differs(self) -> bool:
        """Whether the final model is another than the scout."""
        return self.sharper or (self.bound == LOWER and self.slab.study.analysis.criterion != "exact")

    def _final(self, situation: Situation) -> FiniteElements:
        parked = self.slab.parked(situation)
        mesh = refined_mesh(parked, self.slab.study.analysis.gap, self.cache)
        if self.bound == UPPER:
            return UpperModel(parked, mesh, self.cache)
        return ElaborateModel(parked, mesh, None if self.bound == LOWER else "exact", self.cache, self.bound == LOWER)

    def _scout(self, situation: Situation) -> FiniteElements:
        if self.slab.road is None and not self.differs:
            return self.final(situation)
        return ElaborateModel(self.slab.parked(situation), None, "exact", self.cache, self.bound != UNTWISTED)

    def solve(
        self,
        capacities: Array,
        loads: Array,
        slack: float = SETTINGS.same,
        enough: float = np.inf,
        proving: bool = False,
    ) -> None:
        """As in the protocol `Solver`."""
        state, enough = growing(capacities, loads), enough * np.abs(loads).max()
        if not self.is_searched:
            try:
                self.search(mean_state(self.slab), roughly=bool(self.slab.study.design))
            except Infeasible:  # as with design strengths
                self.search(state)
        if proving:
            enough = min(enough, self.known.factor(state))
        elif self.differs and not self.slab.road:  # there is nothing to scout for
            return self._solve_final(state, slack)
        self._settle(state, slack, enough, proving, self.sharper)
        site = min([*self.sites, self.fixed], key=lambda own: own.factor(state))
        if self.differs and not proving and 0 < site.factor(state) < np.inf and self.known.factor(state) > 0:
            self.confirm(site, [trial for own in (*self.sites, self.fixed) for trial in own.trials], state)
        if not self.known.is_begun and self.known.factor(state) > 0:
            raise NoBoundary("the loads go straight into the supports")

    def _solve_final(self, state: State, slack: float) -> None:
        """Of loads that do not move. The scout's safe states say nothing of a polygon, so the site keeps its own."""
        factor, count = self.known.factor(state), len(self.known.safe)
        if factor > 0 and not KnownSolves(safe=self.fixed.safe).proves(state, factor * (1 - slack)):
            if np.isinf(self._solve_fixed(state, self.final(self.fixed.situation))) and not self.known.is_begun:
                raise NoBoundary("the loads go straight into the supports")
            self.fixed.safe += self.known.safe[count:]

    def begin(self, starts: Iterable[Start], state: State) -> None:
        """One solve for each start, and each blend of the traffic's loads, that gives a new position."""
        road, (mean, *others) = self.spans.road, self.slab.blends
        for loads, start in product([mean, *(blend for blend in others if (blend > 1.05 * mean).any())], starts):
            situation = road.placer.worst(self.slab.situation.case, start.surface, loads, road.panels)
            own = state[0], np.append(state[1][: self.count], loads), state[2]
            if self._is_new(situation) and (descent := self._begin_at(start, situation, own)):
                self.known.solves += (other := descent.unhidden()) is not None
                if other and self._is_new(other):
                    self._begin_at(start, other, own)

    def _is_new(self, situation: Situation) -> bool:
        return not any(site.situation.is_near(situation, SETTINGS.near / 2) for site in self.sites)

    def search(self, state: State, roughly: bool = False) -> list[Site]:
        """The sites in this state, the worst first. The first search also tries each lane of the worst one empty.

        `roughly` proves only most of the least factor, which leaves the vehicles unslid until a state needs more.
        """
        if not self.is_begun:
            self.begin(self.spans.starts(), state)
            self.is_begun = True
        enough = SETTINGS.rough * self.known.factor(state) if roughly else np.inf
        self._settle(state, SETTINGS.close, enough)
        if self.sites and not self.is_searched:
            self._leave_out_lanes(min(self.sites, key=lambda site: site.factor(state)), state)
            self._settle(state, SETTINGS.close, enough)
        self.is_searched = True
        return sorted(self.sites, key=lambda site: site.factor(state))

    def _begin_at(self, start: Start, situation: Situation, state: State, lane: int | None = None) -> Descent | None:
        """A new site; but none if the mechanism there calls back the `lane` that was left out."""
        descent = Descent(start, state, self.scout)
        self.known.solves += 1
        if np.isinf(factor := descent.solve(situation)):
            return None
        proposed = descent.proposal([])
        if lane is None or proposed.stands[lane].offset is None:
            self.sites.append(site := Site(start, situation, descent.path))
            slides = any(own.offset is not None for own in situation.stands) and not self.slab.variables.fields
            site.carries(descent.best, factor * (1 - descent.best.promise - SETTINGS.unslid * slides))
            self.learn(descent.path)
        return descent

    def _leave_out_lanes(self, site: Site, state: State) -> None:
        """A lane that helps another mechanism hides it from every solve in which that lane is loaded."""
        situation = site.best(state).situation
        driven = [number for number, stand in enumerate(situation.stands) if stand.offset is not None]
        for lane in driven if site.start and len(situation.stands) > 1 else ():
            assert site.start
            stands = (*situation.stands[:lane], Stand(None, None), *situation.stands[lane + 1 :])
            self._begin_at(site.start, replace(situation, stands=stands), state, lane)

    def borrow(self, other: "PlasticSolver") -> None:
        """The solves without traffic of the same slab and fixed loads under other traffic. They hold for any."""
        count = len(self.slab.actions) - self.count

        def own(loads: Array) -> Array:
            return np.append(loads[: self.count], np.zeros(count))

        for trial in other.fixed.trials if not self.fixed.trials else ():
            mechanism = replace(trial.mechanism, work=own(trial.mechanism.work), situation=self.fixed.situation)
            self.fixed.trials.append(Trial(mechanism, (trial.state[0], own(trial.state[1]), own(trial.state[2]))))
        self.learn(self.fixed.trials)
        bare = (state for state in other.known.safe if not state.loads[self.count :].any())
        self.known.safe += [SafeState(state.capacities, own(state.loads)) for state in bare]

    def learn(self, trials: Iterable[Trial]) -> None:
        """Make known the mechanisms of these trials that bound the final model."""
        for trial in trials:
            self.known.add(own for own in (None if self.sharper else trial.mechanism, trial.confirmed) if own)

    def _settle(
        self, state: State, slack: float, enough: float = np.inf, proving: bool = False, sharper: bool = False
    ) -> None:
        """Solve each site that is not proved at the least factor of any, and note the state that all of them carry."""
        rigid = self.tipping.under(state[1][self.count :]) if self.slab.road else self.tipping.usual
        self.known.add(rigid)
        enough = min([enough, *(own.factor(*state) for own in rigid)])
        sites, proved = [*self.sites, self.fixed], dict[Site, float]()

        def level() -> float:
            return min(enough, self.known.factor(state) if sharper else min(site.factor(state) for site in sites))

        if level() <= 0 or self.known.proves(state, level() * (1 - slack)):
            return
        if proving or (self.sites and not self.slab.variables.fields):
            self._span(state)
        is_sampled = self.slab.variables.fields and not (proving or state[2].any() or self.slab.study.design)
        most = SETTINGS.field_visits if is_sampled else np.inf
        while (waiting := [site for site in sites if site not in proved]) and level() > 0:
            site = min(waiting, key=lambda own: own.factor(state))
            twins = (factor for other, factor in proved.items() if site.follows(other, self.slab, state))
            proved[site] = next(twins, 0.0) or self._proved(site, state, level(), slack)
            if not proved[site]:
                if (most := most - 1) < 0:
                    return
                proved |= self._visit(site, state, level())
                sites = [*self.sites, self.fixed]
                for own in (own for own in proved if sharper and 0 < own.factor(state) < level() * (1 - slack)):
                    proved[own] = max(proved[own], self.confirm(own, own.trials, state, again=True))
        if self.slab.road and len(proved) == len(sites) and 0 < (factor := min(proved.values())) < np.inf:
            self.known.safe.append(SafeState(state[0], state[2] + factor * state[1]))

    def _proved(self, site: Site, state: State, level: float, slack: float) -> float:
        if np.isinf(level) or not self.slab.road:
            return 0.0
        factors = level * (1 - np.array([SETTINGS.same, slack / 3, slack]))
        if site.start is None:
            state = self._without_traffic(state)
            if not (state[1].any() or state[2].any()):
                return np.inf
        return site.proved(state, factors, self.known.safe, self.count)

    def _without_traffic(self, state: State) -> State:
        fixed = np.arange(len(state[1])) < self.count
        return state[0], state[1] * fixed, state[2] * fixed

    def _span(self, state: State) -> None:
        """Solve each group of fixed loads alone, once. With those, every site is proved for other proportions too."""
        capacities, scaled, constant = self._without_traffic(state)
        loads, usual = scaled + constant, self.slab.present_loads
        with np.errstate(all="ignore"):
            ratios = np.where(loads != 0, loads / np.where(usual != 0, usual, loads), np.nan)
        groups = [np.isclose(ratios, own, 1e-7, 0) for own in np.unique(ratios[loads != 0])]
        solved = [np.sign(trial.state[1]) for trial in self.fixed.trials]
        for group in groups if not np.all(groups[0] == groups[-1] if groups else True) else ():
            alone = growing(capacities, loads * group)
            if not any((old == np.sign(alone[1])).all() for old in solved) and not self._tips(alone):
                solved.append(np.sign(alone[1]))
                try:
                    self._solve_fixed(alone)
                except ConvergenceError as error:
                    self.known.unverified.append(str(error))

    def _tips(self, state: State) -> bool:
        return any(own.factor(*state) <= 0 for own in self.tipping.usual)

    def _solve_fixed(self, state: State, model: FiniteElements | None = None) -> float:
        """What is safe without any traffic is safe at every site, as the traffic's loads are then nothing."""
        model, (capacities, scaled, constant) = model or self.scout(self.fixed.situation), state
        self.known.solves += 1
        try:
            solution = model.solve(*state)
        except Unbounded:
            self.known.safe.append(SafeState(0 * capacities, scaled))
            return np.inf
        self.fixed.trials.append(Trial(model.mechanism(solution), state))
        self.learn(self.fixed.trials[-1:])
        if solution.factor > 0:
            self.known.safe.append(SafeState(model.needed(capacities, solution), constant + solution.factor * scaled))
        return float(solution.factor)

    def _visit(self, site: Site, state: State, level: float) -> dict[Site, float]:
        """Returns the factor that it carries, and that of any new site to which its traffic has moved."""
        if site.start is None:
            capacities, scaled, constant = alone = self._without_traffic(state)
            if scaled.any():
                return {site: self._solve_fixed(alone)}
            alone = capacities, constant, scaled
            if constant.any() and (self._tips(alone) or self._solve_fixed(alone) < 1):
                raise Infeasible("no moment field balances the permanent load")
            return {site: np.inf}
        slide = not self.slab.variables.fields and site.needs_sliding(state)  # a field's sites lie close together
        descent = Descent(site.start, state, self.scout)
        try:
            if not np.isfinite(descent.solve(site.best(state).situation)):
                return {site: np.inf}
            first = descent.best
            descent.proposal([])
            if (least := first.factor * (1 - first.promise - SETTINGS.unslid * slide)) > level:  # however it is moved
                site.trials.append(first)
                site.carries(first, least)
                self.learn([first])
                return {site: least}
            others = (other for other in self.sites if other is not site and not other.needs_sliding(state))
            elsewhere = [trial.situation for other in others for trial in other.trials]
            if descent.alternate(elsewhere, SETTINGS.creep if slide else SETTINGS.gain) and slide:
                descent.slide(elsewhere)
        finally:
            self.known.solves += len(descent.path)
        end = descent.best
        first.settled = end.settled = slide or bool(self.slab.variables.fields)
        first.promise = end.promise = 0.0
        home = next((own for own in (site, *self.sites) if own.situation.is_near(end.situation, SETTINGS.near)), None)
        carried = {site: end.factor if home is site else first.factor}
        if home is None:
            self.sites.append(home := Site(site.start, end.situation))
            carried[home] = end.factor
        site.trials.append(first)
        home.trials += [trial for trial in descent.path if trial is not first or (trial is end and home is not site)]
        self.learn(descent.path)
        for own, factor in carried.items():
            own.carries(end if own is home else first, factor)
        return carried

    def confirm(self, site: Site, earlier: list[Trial], state: State, again: bool = False) -> float:
        """Solve the final model, unless it has been solved for a mechanism that is still as bad as the site's.

        If it is to be solved `again` all the same, that earlier position serves, since it has its mesh.
        """
        as_bad = (1 + 2 * SETTINGS.gain / 3) * site.factor(state)
        trial = next((old for old in earlier if old.confirmed and old.mechanism.factor(*state) < as_bad), None)
        if trial and not again:
            return 0.0
        trial = trial or site.best(state)
        model = self.final(trial.situation)
        solution = model.solve(*state)
        self.known.solves += 1
        if trial.confirmed:
            site.trials.append(trial := replace(trial))
        trial.confirmed = model.mechanism(solution)
        self.learn([trial])
        if self.sharper:
            site.carries(Trial(trial.confirmed, state), solution.factor)
        return float(solution.factor)

    def surface(self, mechanism: Mechanism) -> Callable[[Array], Array]:
        """The deflection of one of its mechanisms, at any points."""
        if mechanism.name == TIPPING:
            return partial(self.tipping.surface, mechanism)
        trials = [trial for site in (*self.sites, self.fixed) for trial in site.trials]
        trial = next(own for own in trials if mechanism in (own.mechanism, own.confirmed))
        scout = self.scout(trial.situation)
        return lambda points: deflection_at(scout.plate.mesh, scout.solve(*trial.state).deflection, points)
