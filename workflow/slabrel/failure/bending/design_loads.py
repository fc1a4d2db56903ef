"""The factor on the design variable loads at which a slab just collapses. Permanent load that helps is favourable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.finite_elements import State
from slabrel.failure.bending.known import Solver
from slabrel.failure.settings import SETTINGS
from slabrel.mechanics.tipping import overturning_works
from slabrel.model.slab import Mechanism, SlabModel
from slabrel.model.varying import is_scaled

HOLDING, OVERTURNING = 0.95, 1.05  # on permanent load, for static equilibrium: EN 1990, Table A2.4(A)


@dataclass(frozen=True)
class DesignLoads:
    """The factor multiplies the vehicle that is scaled, or else all variable loads."""

    slab: SlabModel

    @cached_property
    def _state(self) -> tuple[Array, Array, Array, Array]:
        """Capacities; design variable loads that grow, and that do not; and characteristic permanent loads."""
        slab, design = self.slab, self.slab.study.design
        assert design
        capacities, loads = slab.state(slab.variables.means)
        scaled = is_scaled(slab)
        growing, variable = scaled if scaled.any() else slab.is_variable, design.variable * loads * slab.is_variable
        return capacities, variable * growing, variable * ~growing, loads * ~slab.is_variable

    def _steady(self, harming: Array) -> Array:
        *_, others, permanent = self._state
        return others + permanent * np.where(harming, *self.slab.permanent_factors)

    def _harming(self, mechanism: Mechanism) -> Array:
        return mechanism.work * self._state[3] > 0

    def factor(self, mechanism: Mechanism) -> float:
        """Zero if it forms without the loads that grow."""
        capacities, scaled, steady = self.state(mechanism)
        return mechanism.factor(capacities, scaled, steady) if mechanism.ratio(capacities, steady) > 1 else 0.0

    def state(self, mechanism: Mechanism) -> State:
        """For a solver, with the permanent load that is worst for this mechanism."""
        return *self._state[:2], self._steady(self._harming(mechanism))

    def tips(self, mechanism: Mechanism) -> bool:
        return mechanism.is_rigid(*self.slab.state(self.slab.variables.means))

    def in_equilibrium(self, mechanism: Mechanism) -> float:
        """Of a rigid motion, by the factors of static equilibrium. Permanent load is divided at the axis."""
        _, scaled, others, permanent = self._state
        sinking = overturning_works(self.slab.parked(mechanism.situation or self.slab.situation).deck, mechanism.work)
        if sinking is None:  # it turns about a hinge without steel
            return np.inf
        works = np.array([sinking, mechanism.work - sinking]) * permanent
        steady = mechanism.work @ others + (works * np.where(works > 0, OVERTURNING, HOLDING)).sum()
        return max(float(-steady / (mechanism.work @ scaled)), 0.0)

    def unhelped(self, mechanism: Mechanism) -> float:
        """Without the fixed variable loads that help in this mechanism."""
        kept = mechanism.work * self.slab.mean_loads >= 0
        kept[len(self.slab.empty[0].footprints) :] = True  # an axle stays with its vehicle
        return self.factor(replace(mechanism, work=np.where(kept | ~self.slab.is_variable, mechanism.work, 0.0)))

    def in_use(self, mechanism: Mechanism, factors: Array) -> Array:
        """The share of a mechanism's resistance that the loads take at these factors."""
        capacities, scaled = self._state[:2]
        steady = mechanism.work @ self._steady(self._harming(mechanism))
        return (steady + factors * (mechanism.work @ scaled)) / (mechanism.dissipation @ capacities or np.inf)

    def least(self, solver: Solver, panels: Sequence[shapely.Geometry]) -> tuple[float, Mechanism]:
        """Solve under the loads that the worst mechanism so far just carries, until they are proved safe.

        A mechanism that needs its neighbours light is found by also loading each panel alone.
        """
        capacities, scaled, _, permanent = self._state
        points = shapely.point_on_surface([action.footprint.shape for action in self.slab.actions])
        alone = [shapely.dwithin(panel, points, 1e-4) & (permanent > 0) for panel in panels] * (len(panels) > 1)
        patterns, known = [permanent > 0, *alone, *[permanent != 0] * bool((permanent < 0).any())], solver.known
        factor, pending = 1.0, patterns[:1]
        for _ in range(SETTINGS.one_mode):
            for harming in pending:
                solver.solve(capacities, factor * scaled + self._steady(harming), enough=1.0)
            before, worst = factor, min(known.mechanisms, key=self.factor)
            if (least := self.factor(worst)) <= 0:
                return 0.0, worst
            # An infinite factor means that these loads are too light to show their own mechanism.
            factor = 10 * before if np.isinf(least) else least * (1 - SETTINGS.short_of_tipping * self.tips(worst))
            settled = abs(factor / before - 1) < SETTINGS.same / 2
            if settled and len(pending) > 1:
                return least, worst
            pending = [self._harming(worst), *patterns * settled]
        if np.isinf(least):
            return least, worst
        raise ConvergenceError("the search for the rating factor did not settle")
