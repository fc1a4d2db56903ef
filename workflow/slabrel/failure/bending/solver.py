"""The slab under its worst traffic, as a model: for each state of capacities and loads, the traffic is placed anew.

Every solve is kept. Its mechanism bounds the collapse load in all other states, so only the few sites that could govern
in a new state are solved again.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.errors import NoBoundary
from slabrel.failure.bending.descent import CREEP, GAIN, Descent, Trial
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, FiniteElements, State, growing
from slabrel.failure.bending.starts import Spans, Start
from slabrel.failure.mode_search import Model
from slabrel.mechanics.plastic.kinematics import deflection_at
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import Mechanism, SlabModel

# Shares of a factor.
SAME = 5e-4  # a change of state, or of the result, that is not worth a solve
CLOSE = 5e-3  # by which another site must be able to undercut the worst, to be solved again
UNSLID = 0.12  # what sliding the vehicles might take off a first position
CHANGED = 0.1  # a loss of capacity in one place, after which the vehicles are slid again
FIELD_DOUBT, FIELD_VISITS = 0.02, 2  # a field changes everywhere at once, so its sites are ranked by their mechanisms
NEAR = 0.5  # m, within which positions belong to one site


@dataclass(eq=False)
class Site:
    """The solves around one position of the traffic."""

    start: Start
    situation: Situation
    trials: list[Trial] = field(default_factory=list)

    def best(self, state: State) -> Trial:
        return min(self.trials, key=lambda trial: trial.mechanism.factor(*state))

    def factor(self, state: State) -> float:
        return self.best(state).mechanism.factor(*state)


class _Visit(NamedTuple):
    signature: Array
    before: float
    after: float
    slid: bool


class TrafficSearch:
    """It searches on the exact lower bound, which is the quickest. `final` is the model to report, if that differs.

    A final model that is `sharper` carries more than the search's, whose mechanisms then do not bound it.
    """

    def __init__(
        self,
        slab: SlabModel,
        cache: Cache | None,
        final: Callable[[SlabModel], FiniteElements] | None = None,
        sharper: bool = False,
        torsion: bool = True,
    ) -> None:
        self.slab, self.spans, self.sites = slab, Spans(slab), list[Site]()
        self.cache, self.torsion, self.sharper, self.differs = cache, torsion, sharper, final is not None
        self.scout = lru_cache(maxsize=16)(self._scout)
        self.final = lru_cache(maxsize=4)(lambda at: final(slab.parked(at)) if final else self.scout(None, at))

    def _scout(self, window: Geometry | None, situation: Situation) -> ElaborateModel:
        return ElaborateModel(self.slab.parked(situation), None, "exact", self.cache, self.torsion, window)

    def begin(self, starts: Iterable[Start], state: State) -> None:
        """One solve for each start, and each blend of the traffic's loads, that gives a new position."""
        road, (mean, *others) = self.spans.road, self.slab.blends
        for loads, start in product([mean, *(blend for blend in others if (blend > 1.05 * mean).any())], starts):
            situation = road.placer.worst(self.slab.situation.case, start.surface, loads, road.panels)
            if not any(site.situation.is_near(situation, NEAR / 2) for site in self.sites):
                self.begin_at(start, situation, (state[0], np.append(state[1][: -len(loads)], loads), state[2]))

    def begin_at(self, start: Start, situation: Situation, state: State) -> None:
        descent = Descent(start, state, partial(self.scout, start.window))
        if np.isfinite(descent.solve(situation)):
            descent.proposal([])
            self.sites.append(Site(start, situation, descent.path))

    def settle(self, state: State) -> list[Site]:
        """Solve again wherever the factor might be the lowest. Returns the sites, the worst first."""
        visits: list[_Visit] = []
        waiting = list(self.sites)
        while waiting and not (self.slab.variables.fields and len(visits) >= FIELD_VISITS and state[2].any() == 0):
            factors = {site: site.factor(state) for site in self.sites}
            lowest = min(factors.values())
            for site in sorted(waiting, key=factors.__getitem__):
                doubt, limit = self._doubt(site, state, visits), SAME if factors[site] == lowest else CLOSE
                if factors[site] - doubt * abs(factors[site]) < lowest - limit * abs(lowest):
                    waiting.remove(site)
                    visits += self._visit(site, state)
                    break
            else:
                break
        return sorted(self.sites, key=lambda site: site.factor(state))

    def __call__(self, capacities: Array, loads: Array) -> list[Mechanism]:
        """The mechanisms that form as all loads grow together, each under its own traffic, the governing one first."""
        state = growing(capacities, loads)
        sites = self.settle(state)
        if not sites:
            raise NoBoundary("the loads go straight into the supports")
        lowest = self._confirm(sites[0], self.trials, state)
        for site in sites[1:] if self.sharper else ():
            if site.factor(state) < (1 - CLOSE) * lowest:
                lowest = min(lowest, self._confirm(site, site.trials, state))
        found = [min(own, key=lambda m: m.factor(*state)) for site in sites if (own := self._bounds(site.trials))]
        return sorted(found, key=lambda mechanism: mechanism.factor(*state))

    def parked(self, situation: Situation) -> Model:
        """The final model with the traffic held in a situation that has been solved."""
        site = next(site for site in self.sites if any(trial.situation == situation for trial in site.trials))
        own = Site(site.start, situation, [trial for trial in site.trials if trial.situation == situation])

        def model(capacities: Array, loads: Array) -> list[Mechanism]:
            state = growing(capacities, loads)
            if min(sum(_changes(trial, state, own.start.reach)) for trial in own.trials) > SAME:
                scout = self.scout(own.start.window, situation)
                own.trials.append(Trial(scout.mechanism(scout.solve(*state)), state))
            self._confirm(own, own.trials, state)
            return sorted(self._bounds(own.trials), key=lambda mechanism: mechanism.factor(*state))

        return model

    def surface(self, mechanism: Mechanism, points: Array) -> Array:
        """The deflection of a mechanism that this model has returned."""
        site, trial = next((s, t) for s in self.sites for t in s.trials if mechanism in (t.mechanism, t.confirmed))
        scout = self.scout(site.start.window, trial.situation)
        return deflection_at(scout.plate.mesh, scout.solve(*trial.state).deflection, points)

    @property
    def trials(self) -> list[Trial]:
        return [trial for site in self.sites for trial in site.trials]

    def _bounds(self, trials: list[Trial]) -> list[Mechanism]:
        """The mechanisms that bound the final model."""
        confirmed = [trial.confirmed for trial in trials if trial.confirmed]
        return confirmed if self.sharper else [*confirmed, *(trial.mechanism for trial in trials)]

    def _confirm(self, site: Site, known: list[Trial], state: State) -> float:
        """Solve the final model, unless it has been solved for a mechanism that is still as bad as the site's."""
        best, factor = site.best(state), site.factor(state)
        if not self.differs and site.start.window is None:
            return factor
        if not any(old.confirmed and old.mechanism.factor(*state) < (1 + 2 * SAME) * factor for old in known):
            model = self.final(best.situation)
            best.confirmed = model.mechanism(model.solve(*state))
        return min(old.confirmed.factor(*state) for old in known if old.confirmed)

    def _doubt(self, site: Site, state: State, visits: list[_Visit]) -> float:
        """The share by which a solve might undercut the site's mechanisms."""
        weaker, shifted = min((_changes(trial, state, site.start.reach) for trial in site.trials), key=sum)
        shifted += min(_overtaking(trial, state, self.spans.road.layout.count) for trial in site.trials)
        best, slide = site.best(state), self._needs_sliding(site, state)
        if self.slab.variables.fields:
            return min(weaker + shifted, FIELD_DOUBT) + best.promise + UNSLID * slide
        factor, signature = best.mechanism.factor(*state), self._signature(best.mechanism, state)
        for visit in visits:  # its mirror image, or its like in another span, gains about what that one did
            alike = np.abs(visit.signature - signature).sum() < 0.06
            if alike and (not slide or (visit.slid and abs(factor / visit.before - 1) < 0.015)):
                return weaker + max(1 - visit.after / visit.before, best.promise * slide)
        return weaker + shifted + (best.promise + UNSLID) * slide

    def _needs_sliding(self, site: Site, state: State) -> bool:
        if self.slab.variables.fields:  # whose sites lie close together
            return False
        return all(_changes(trial, state, site.start.reach)[0] > CHANGED for trial in site.trials if trial.settled)

    def _visit(self, site: Site, state: State) -> list[_Visit]:
        before, slide = site.factor(state), self._needs_sliding(site, state)
        descent = Descent(site.start, state, partial(self.scout, site.start.window))
        if not np.isfinite(descent.solve(site.best(state).situation)):
            return []
        first = descent.best
        others = (other for other in self.sites if other is not site and not self._needs_sliding(other, state))
        elsewhere = [trial.situation for other in others for trial in other.trials]
        if (went_on := descent.alternate(elsewhere, CREEP if slide else GAIN)) and slide:
            descent.slide(elsewhere)
        end = descent.best
        first.settled = end.settled = slide
        first.promise = end.promise = 0.0
        home = next((own for own in (site, *self.sites) if own.situation.is_near(end.situation, NEAR)), None)
        if home is None:
            self.sites.append(home := Site(site.start, end.situation))
        site.trials.append(first)
        home.trials += [trial for trial in descent.path if trial is not first or (trial is end and home is not site)]
        return [_Visit(self._signature(first.mechanism, state), before, end.factor, slide and went_on)]

    @cached_property
    def _kinds(self) -> Array:
        """[capacity, kind]: each face and direction."""
        kinds = np.unique([(bars.face, bars.angle) for bars in self.slab.bars], axis=0, return_inverse=True)[1]
        return kinds[self.slab.cells.layer, None] == np.unique(kinds)

    def _signature(self, mechanism: Mechanism, state: State) -> Array:
        """Its shares of dissipation and of permanent work, which are the same wherever on the deck it forms."""
        dissipated = (mechanism.dissipation * state[0]) @ self._kinds
        return np.append(dissipated / (dissipated.sum() or 1), _shares(mechanism, state) @ ~self.slab.is_variable)


def _shares(mechanism: Mechanism, state: State) -> Array:
    """Of each load in the work at collapse."""
    factor = mechanism.factor(*state)
    works = np.abs(mechanism.work * (state[2] + (factor if 0 < factor < np.inf else 1) * state[1]))
    return works / (works.sum() or 1)


def _changes(trial: Trial, state: State, reach: Array) -> tuple[float, float]:
    """Since this solve: what the weakest capacity has lost against its mechanism's, and how far the loads have shifted.

    By the static theorem, the first bounds what another mechanism can gain on it.
    """
    old, new, mechanism = trial.state[0], state[0], trial.mechanism
    own = mechanism.dissipation @ new / max(mechanism.dissipation @ old, 1e-300)
    least = np.min(new[reach & (old > 0)] / old[reach & (old > 0)], initial=own)
    shift = np.abs(_shares(mechanism, state) - _shares(mechanism, trial.state)).sum() / 2
    return float(1 - least / own) if own > 0 else 0.0, float(shift)


def _overtaking(trial: Trial, state: State, count: int) -> float:
    """How far any of the traffic's loads, on the deck or off it, has outgrown those that work in this solve."""
    old, new, work = trial.state[1][-count:], state[1][-count:], trial.mechanism.work[-count:].clip(0)
    most = np.max(new[old > 0] / old[old > 0], initial=0) * (work @ old)
    return 1.0 if (new[old <= 0] > 0).any() else float(1 - work @ new / most) if most > 0 else 0.0
