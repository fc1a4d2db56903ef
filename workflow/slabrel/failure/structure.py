"""The collapse of a slab in all of its load cases, as one limit state."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import xarray as xr

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError, NoBoundary
from slabrel.failure.bending.at_means import mean_state
from slabrel.failure.bending.bracket import refined_mesh
from slabrel.failure.bending.finite_elements import Cache, ElaborateModel, FiniteElements, Memory, UpperModel
from slabrel.failure.bending.mechanisms import CollapseProblem, Mode
from slabrel.failure.bending.positions import governing_slabs, restored, survey
from slabrel.failure.bending.solver import TrafficSearch
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.failure.mode_search import Model, ModeSearch
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.period import slab_period
from slabrel.model.slab import Mechanism, SlabModel
from slabrel.model.validation import random_slab
from slabrel.model.variables.joint import Variables
from slabrel.probability.form import LimitState
from slabrel.study.expressions import Expression
from slabrel.study.schema import Study


@dataclass(frozen=True)
class Structure:
    """One slab model and one search for each load case. They share their variables."""

    slabs: tuple[SlabModel, ...]
    searches: tuple[ModeSearch, ...]
    positions: xr.Dataset | None = None  # the survey of the traffic
    cache: Cache | None = None
    test: Expression | None = None  # as in CollapseProblem

    @classmethod
    def of(cls, slabs: Sequence[SlabModel], models: Sequence[Model], cache: Cache | None = None) -> "Structure":
        return cls(tuple(slabs), tuple(map(ModeSearch, models)), cache=cache)

    @classmethod
    def bounded(
        cls, slabs: Sequence[SlabModel], solved: xr.Dataset | None, cache: Cache | None, upper: bool
    ) -> "Structure":
        """It goes on from the traffic's stored solves."""
        return replace(
            cls.of(slabs, [_model(own, solved, cache, upper) for own in slabs]), positions=solved, cache=cache
        )

    @classmethod
    def lower(cls, study: Study, cache: Cache | None) -> "Structure":
        """The lower bound in every load case, on meshes that meet the study's gap."""
        slab = random_slab(study)
        cache = Memory() if cache is None and slab.has_situations else cache
        positions = survey(slab, cache, study.analysis.gap) if slab.has_situations else None
        return cls.bounded(governing_slabs(slab, positions), positions, cache, upper=False)

    @classmethod
    def survived(cls, slab: SlabModel, cache: Cache | None) -> "Structure":
        """By upper bounds. To have survived a test says less of a slab that may be stronger than a lower bound."""
        mesh = refined_mesh(slab, slab.study.analysis.gap, cache)
        models = UpperModel(slab, mesh, cache), SimpleModel.of(slab, mesh, cache)

        def least(capacities: Array, loads: Array) -> list[Mechanism]:
            found = (model(capacities, loads)[0] for model in models)
            return sorted(found, key=lambda mechanism: float(mechanism.ratio(capacities, loads)))

        return cls.of([slab], [least], cache)

    def weakest(self) -> tuple["Structure", list[str]]:
        """At the weakest time of its reference period, for analyses of a single state; with a warning that says so."""
        if (period := slab_period(self.slab)) is None:
            return self, []
        note = (
            f"Beta against load, and the effectivity factor, set the greatest load of {period.years:g} years against "
            f"the slab as it is at t = {period.weakest:.3g}. That errs on the safe side."
        )
        return self.changed(self.slab.study.at_time(period.weakest)), [note]

    def critical(self, load_factor: float) -> Situation:
        """That of the nearest failure mode; or if it has no variable load at the means, the worst at the means."""
        with suppress(ConvergenceError):
            if self.slab.has_situations:
                mode = self.modes(load_factor)[0]
                if mode.mechanism.situation and mode.mechanism.work @ mean_state(mode.problem.slab)[1] > 0:
                    return mode.mechanism.situation
        return self.slab.situation

    def parked(self, situation: Situation) -> tuple[SlabModel, Model]:
        """The slab and its model, with the traffic held in one situation."""
        slab, model = next((own, search.model) for own, search in self.cases if own.situation.case == situation.case)
        return slab.parked(situation), model.parked(situation) if isinstance(model, TrafficSearch) else model

    def changed(self, study: Study) -> "Structure":
        """With other variables, and searches of its own that go on from these."""
        return replace(self.tested(study, None), searches=tuple(search.continued() for search in self.searches))

    def tested(self, study: Study, test: Expression | None) -> "Structure":
        """As it was under a known load. One search serves both."""
        return replace(self, slabs=tuple(slab.changed(study) for slab in self.slabs), test=test)

    @property
    def cases(self) -> Iterator[tuple[SlabModel, ModeSearch]]:
        return zip(self.slabs, self.searches, strict=True)

    @property
    def slab(self) -> SlabModel:
        return self.slabs[0]

    @property
    def variables(self) -> Variables:
        return self.slab.variables

    @property
    def factor_at_means(self) -> float:
        """The least of the mechanisms known."""
        return min(own.factor(*mean_state(slab)) for slab, search in self.cases for own in search.known)

    @property
    def is_probed(self) -> bool:
        """Whether a search has looked for every mode, at some load."""
        return bool(self.searches[0].probed)

    @property
    def solves(self) -> int:
        return sum(search.solves for search in self.searches)

    def problems(self, load_factor: float) -> Iterator[tuple[CollapseProblem, ModeSearch]]:
        return ((CollapseProblem(slab, load_factor, test=self.test), search) for slab, search in self.cases)

    def modes(self, load_factor: float, probe: bool = True) -> list[Mode]:
        """Verified modes, the nearest first. Raises NoBoundary if the slab cannot collapse."""
        found, refusals = [], []
        for problem, search in self.problems(load_factor):
            try:
                found += search.modes(problem, probe)
            except NoBoundary as error:
                refusals.append(error)
        if not found:
            raise refusals[0]
        return sorted(found, key=lambda mode: mode.beta)

    def surrogate(self, load_factor: float) -> LimitState:
        """The least relative margin of the mechanisms known now. Wherever it fails, the model does too."""
        parts = [own.margins(_distinct(search.known), relative=True) for own, search in self.problems(load_factor)]
        return lambda u: reduce(np.minimum, (g(u).min(axis=1) for g in parts))

    def solve(self, load_factor: float, u: Array) -> float:
        """The model's own relative margin at one point. Its mechanisms are kept."""
        margins = [
            problem.margins(search.solve(problem, u), relative=True)(u[None]).min()
            for problem, search in self.problems(load_factor)
        ]
        return float(min(margins))


def _model(slab: SlabModel, positions: xr.Dataset | None, cache: Cache | None, upper: bool) -> Model:
    model = bound_of(slab, cache, upper, moving=positions is not None)
    return restored(model, positions) if isinstance(model, TrafficSearch) and positions is not None else model


def bound_of(slab: SlabModel, cache: Cache | None, upper: bool = False, moving: bool = True) -> Model:
    """The lower or the upper bound of one load case. A search for the traffic has yet to begin."""
    analysis = slab.study.analysis

    def final(parked: SlabModel) -> FiniteElements:
        mesh = refined_mesh(parked, analysis.gap, cache)
        return UpperModel(parked, mesh, cache) if upper else ElaborateModel(parked, mesh, cache=cache)

    if slab.road is None or not moving:
        return final(slab)
    sharper = upper or analysis.gap is not None
    differs = sharper or analysis.facets != "exact"
    return TrafficSearch(slab, cache, final if differs else None, sharper)


def _distinct(mechanisms: Sequence[Mechanism]) -> list[Mechanism]:
    """The latest of those that agree to a few parts in ten thousand."""
    rows = np.array([np.concatenate([m.dissipation, m.work]) / (m.dissipation.sum() or 1) for m in mechanisms])
    scale, kept = np.abs(rows).max(axis=0), [len(rows) - 1]
    layers = len(mechanisms[0].dissipation)
    scale[:layers] = np.maximum(scale[:layers], 1 / layers)
    for index in reversed(range(len(rows))):
        if (np.abs(rows[kept] - rows[index]) > 3e-4 * scale).any(axis=1).all():
            kept.append(index)
    return [mechanisms[index] for index in kept]
