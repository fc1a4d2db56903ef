"""From one position of the traffic to the worst near it: solve, let the mechanism place the traffic, and repeat."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.bending.finite_elements import FiniteElements, State
from slabrel.failure.bending.starts import Start
from slabrel.failure.settings import SETTINGS
from slabrel.mechanics.plastic.kinematics import deflection_at
from slabrel.mechanics.plastic.programs import Infeasible, Unbounded
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import Mechanism

GAIN, CREEP = SETTINGS.gain, SETTINGS.creep
TIES = 3e-3  # the height of the start's guess beside the mechanism's. It places what the mechanism leaves at rest
IDLE = 0.2  # of the deflection under a vehicle's lowest wheel
ON_IT = 0.01  # m
NUDGES = (0.0, 0.031, -0.047)  # m. A solve may fail on a sliver between a wheel and a line, which moving it removes


@dataclass(eq=False)
class Trial:
    """One solve with the traffic parked."""

    mechanism: Mechanism
    state: State
    promise: float = 0.0  # the share of its factor that placing the traffic anew would take off
    settled: bool = False  # whether the descent from it went on until no move helped
    confirmed: Mechanism | None = None  # the study's own model's, in the same situation
    needed: Array | None = None  # the capacities that its moments use, if they are less than it had

    @property
    def situation(self) -> Situation:
        assert self.mechanism.situation
        return self.mechanism.situation

    @cached_property
    def factor(self) -> float:
        return self.mechanism.factor(*self.state)


@dataclass
class Descent:
    """`model` gives the lower bound in a situation."""

    start: Start
    state: State
    model: Callable[[Situation], FiniteElements]
    path: list[Trial] = field(default_factory=list)
    _surfaces: dict[Trial, Callable[[], Array]] = field(default_factory=dict)

    @property
    def best(self) -> Trial:
        return min(self.path, key=lambda trial: trial.factor)

    def solve(self, situation: Situation) -> float:
        """The factor there, which is infinite if the load goes straight into the supports."""
        for trial in self.path:
            if trial.situation == situation:
                return trial.factor
        if len(self.path) >= SETTINGS.one_descent:
            raise ConvergenceError(
                f"the worst position of the traffic was still moving after {SETTINGS.one_descent} solves"
            )
        road = self.start.spans.road
        for nudge in NUDGES:
            try:
                model = self.model(road.layout.shifted(situation, nudge, nudge) if nudge else situation)
                solution = model.solve(*self.state)
                break
            except Unbounded:
                return np.inf
            except ConvergenceError as error:
                if isinstance(error, Infeasible) or nudge == NUDGES[-1]:
                    raise
        trial = Trial(model.mechanism(solution), self.state)
        if not model.slab.variables.fields:  # where any other place of the wheels would need other cells
            trial.needed = model.needed(self.state[0], solution)
        self.path.append(trial)
        self._surfaces[trial] = lambda: deflection_at(model.plate.mesh, solution.deflection, road.placer.points)
        return trial.factor

    def proposal(self, known: list[Situation]) -> Situation:
        """The worst traffic for the best mechanism so far; one that is known, if that is as bad. Sets its promise."""
        best, road = self.best, self.start.spans.road
        surface, traffic = self._surfaces[best](), slice(-road.layout.count, None)
        scaled = self.state[1]
        guided = surface + TIES * np.abs(surface).max() * self.start.surface
        worst = road.placer.worst(best.situation.case, guided, scaled[traffic], road.panels)

        def share(situation: Situation) -> float:
            """Of the work of the loads that grow."""
            return float(road.placer.works(surface, situation) @ scaled[traffic] / (best.mechanism.work @ scaled))

        most = share(worst)
        gain = max(most - share(best.situation), 0.0)
        best.promise = gain / (1 + gain)
        familiar = (
            old for old in dict.fromkeys(known) if old.is_near(worst, SETTINGS.near) and share(old) > most - GAIN
        )
        return next(familiar, worst) if best.promise > GAIN else best.situation

    def unhidden(self) -> Situation | None:
        """The worst traffic for the mechanism that forms without the axles that stand idle in another span; if any do.

        Such an axle can hold down another mechanism, which then shows only with the vehicle turned or further on.
        """
        layout, (capacities, scaled, constant) = self.start.spans.road.layout, self.state
        works, kept = self.best.mechanism.work[-layout.count :], np.ones(layout.count, dtype=bool)
        on_deck = np.array([own.resultant > 0 for own in layout.footprints(self.best.situation)])
        for _, lane, _, stand in layout.present(self.best.situation):
            wheels = lane.wheels(stand.form, stand.turned)
            lowest = max((works[load] for load, *_ in wheels), default=0.0)
            for load, ahead, _ in wheels if lowest > 0 else ():
                kept[load] = any(works[other] > IDLE * lowest for other, beside, _ in wheels if beside == ahead)
        if (kept | ~on_deck).all():
            return None
        lighter = np.append(scaled[: -layout.count], scaled[-layout.count :] * kept)
        without = Descent(self.start, (capacities, lighter, constant), self.model)
        if np.isinf(without.solve(self.best.situation)):
            return None
        without.state = self.state
        return without.proposal([])

    def alternate(self, elsewhere: list[Situation], enough: float = GAIN) -> bool:
        """Until a round gains less than `enough`. False on reaching a situation that another descent took further."""
        while True:
            before = self.best.factor
            situation = self.proposal([*elsewhere, *(trial.situation for trial in self.path)])
            if situation != self.best.situation and situation in elsewhere:
                return False
            if not self.solve(situation) < before - enough * abs(before):
                return True

    def slide(self, elsewhere: list[Situation]) -> None:
        """A hinge forms under a wheel wherever it stands, and holds it there. Only a solve can move them both."""
        layout, step = self.start.spans.road.layout, max(self.start.span / 12, 0.1)
        while any(stand.offset is not None for stand in self.best.situation.stands):
            before = self.best.factor
            self._rearrange(step, self._line(np.array([step, 0])))
            self._onto_patches(step)
            centre = self.best.situation
            if not any(layout.shifted(centre, 0, side * 0.2).is_near(centre, 0.1) for side in (1, -1)):
                self._line(np.array([0, min(step, 0.75)]))
            slid = self.best.factor
            if slid < before - GAIN * abs(before) and not self.alternate(elsewhere, CREEP):
                return
            if self.best.factor > slid - 5 * GAIN * abs(slid):
                break
        self._turn(step)
        self.alternate(elsewhere)  # it may still be creeping towards the edge of a zone

    def _turn(self, step: float) -> None:
        """Facing the other way, the vehicles have their hinge elsewhere, so no mechanism so far shows that."""
        now, lanes = self.best, self.start.spans.road.layout.lanes
        stands = tuple(
            own._replace(turned=not own.turned) if lane.turns and own.offset is not None else own
            for (_, lane), own in zip(lanes, now.situation.stands, strict=True)
        )
        if stands != now.situation.stands:
            self._try(replace(now.situation, stands=stands), step)

    def _try(self, situation: Situation, step: float) -> None:
        """Another arrangement, which is slid if that might make it the worst."""
        other, least = Descent(self.start, self.state, self.model, _surfaces=self._surfaces), self.best.factor
        if other.solve(situation) < least + SETTINGS.turned * abs(least):
            other._line(np.array([step, 0]))
        self.path += other.path

    def _onto_patches(self, step: float) -> None:
        """Under a fixed patch load the factor has a kink, which no parabola finds. So try the nearest axle on it."""
        situation, spans = self.best.situation, self.start.spans
        moves = [
            float((patch - way.point(stand.offset + ahead, aside)) @ way.direction)
            for way, lane, aside, stand in spans.road.layout.present(situation)
            if stand.offset is not None
            for _, ahead, _ in lane.wheels(stand.form, stand.turned)
            for patch in spans.patches
        ]
        if ON_IT < abs(move := min(moves, key=abs, default=0.0)) < step:
            self.solve(spans.road.layout.shifted(situation, move, 0))

    def _rearrange(self, step: float, three: list[tuple[Situation, float]]) -> None:
        """With the hinge further along, an axle that stood off the span may come onto it, and no slope shows that.

        So the traffic is placed anew on the mechanism, drawn out to either side. The solves at `three` neighbouring
        places tell what the slab then resists.
        """
        road, (here, factor), before = self.start.spans.road, three[1], self.best.factor
        lengths = (lane.length(form) for _, lane in road.layout.lanes for form in range(len(lane.forms)))
        trial = next((own for own in self.path if own.situation == here), None)
        if not trial or max(lengths) < self.start.span / 3 or not all(0 < own < np.inf for _, own in three):
            return
        if (surface := self._surfaces[trial]()).max() <= 0:
            return
        loads, moves = self.state[1][-road.layout.count :], np.array([-1, 0, 1, -0.5, 0.5, -1.5, 1.5, -2, 2])
        drawn = np.array([road.placer.drawn(surface, step * own * road.layout.direction) for own in moves])
        works = np.array([road.placer.works(own, place) @ loads for own, (place, _) in zip(drawn, three, strict=False)])
        fixed = trial.mechanism.work @ self.state[1] - works[1]
        resisted = np.polyval(np.polyfit(moves[:3], (fixed + works) * [own for _, own in three], 2), moves)
        guesses = resisted / np.maximum(fixed + road.placer.greatest(drawn, loads)[0] @ loads, 1e-300)
        guesses[1] = factor
        if guesses.min() < before * (1 - 2 * GAIN):
            self._try(road.placer.worst(here.case, drawn[guesses.argmin()], loads, road.panels), step / 2)

    def _line(self, step: Array) -> list[tuple[Situation, float]]:
        """Steps on while that helps, and tries the vertex of the parabola through the last three. It returns those."""
        layout, centre = self.start.spans.road.layout, self.best
        factors, place = {0: centre.factor}, 0
        for way in (1, -1):
            while place + way not in factors:
                factors[place + way] = self.solve(layout.shifted(centre.situation, *(place + way) * step))
                if factors[place + way] < factors[place] - GAIN * abs(factors[place]):
                    place += way
        behind, here, ahead = (factors[place + way] for way in (-1, 0, 1))
        bend = behind - 2 * here + ahead
        if 0 < bend < np.inf and (behind - ahead) ** 2 / (8 * bend) > GAIN * abs(here) / 2:
            vertex = place + np.clip((behind - ahead) / (2 * bend), -1, 1)
            self.solve(layout.shifted(centre.situation, *vertex * step))
        return [(layout.shifted(centre.situation, *own * step), factors[own]) for own in (place - 1, place, place + 1)]
