"""A solver's final model with the traffic held in one situation, as the effectivity study needs it."""

from slabrel.arrays import Array
from slabrel.failure.bending.cone import SafeState
from slabrel.failure.bending.descent import Trial
from slabrel.failure.bending.finite_elements import growing
from slabrel.failure.bending.known import KnownSolves, Model
from slabrel.failure.bending.rigid import tipping
from slabrel.failure.bending.sites import Site
from slabrel.failure.bending.solver import PlasticSolver
from slabrel.failure.settings import SETTINGS
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import Mechanism


def parked_model(solver: PlasticSolver, situation: Situation) -> Model:
    """It gives the rigid motions too, after the mechanisms that bend."""
    rigid = tipping(solver.slab.parked(situation))
    solved = (site for site in solver.sites if any(trial.situation == situation for trial in site.trials))
    site = next(solved, None) or Site(None, situation)
    own = Site(site.start, situation, [trial for trial in site.trials if trial.situation == situation])

    def model(capacities: Array, loads: Array) -> list[Mechanism]:
        state = growing(capacities, loads)
        if any(other.factor(*state) <= 0 for other in rigid):
            return sorted(rigid, key=lambda mechanism: mechanism.factor(*state))
        if not solver.slab.road:
            return [*solver.final(situation)(capacities, loads), *rigid]
        safe = [SafeState(t.state[0], t.state[2] + t.factor * t.state[1]) for t in own.trials]
        if not KnownSolves(safe=safe).proves(state, own.factor(state) * (1 - 5 * SETTINGS.same)):
            scout = solver.scout(situation)
            own.trials.append(Trial(scout.mechanism(scout.solve(*state)), state))
        if solver.differs:
            solver.confirm(own, own.trials, state)
        found = [m for t in own.trials for m in (None if solver.sharper else t.mechanism, t.confirmed) if m]
        return [*sorted(found, key=lambda mechanism: mechanism.factor(*state)), *rigid]

    return model
