"""A study's named limit states, as functions in standard normal space."""

from dataclasses import dataclass

from slabrel.arrays import Array
from slabrel.model.variables.joint import Variables, build_variables, expression_at
from slabrel.probability.form import LimitState
from slabrel.probability.periods import Spells
from slabrel.probability.systems import joined
from slabrel.study.expressions import Expression
from slabrel.study.schema import Study
from slabrel.text import suggestion


@dataclass(frozen=True)
class Event:
    """The failure of one mode, of any of several, or of all of them; given that every test was survived."""

    variables: Variables
    modes: dict[str, LimitState]
    parallel: bool = False
    tests: tuple[LimitState, ...] = ()
    starts: tuple[Array, ...] = ()  # where design points are expected
    spells: Spells | None = None  # of a period, of which the modes describe the worst state

    @property
    def dimension(self) -> int:
        return len(self.variables.names)

    @property
    def whole(self) -> LimitState:
        return joined(list(self.modes.values()), self.dimension, self.parallel)


def expressions_of(study: Study, name: str, within: tuple[str, ...] = ()) -> list[Expression]:
    """All that a limit state is made of. Raises StudyError for an unknown name or a circle."""
    key = ("limit_states", within[-1] if within else name)
    if name not in study.limit_states:
        raise study.error(key, f"there is no limit state '{name}'; {suggestion(name, study.limit_states)}")
    if name in within or len(within) > 5:
        raise study.error(key, "this system contains itself, or is nested more than five deep; list its modes plainly")
    definition = study.limit_states[name]
    if definition.expression is None:
        parts = [part for member in definition.members for part in expressions_of(study, member, (*within, name))]
        if len(parts) > 1000:
            raise study.error(key, "the system has more than 1000 modes")
        return parts
    expression = expression_at(study, ("limit_states", name), definition.expression)
    if expression.is_condition:
        raise study.error(("limit_states", name), "write a margin such as R - S, not a comparison; failure is <= 0")
    return [expression]


def survived(study: Study) -> list[Expression]:
    """They held at the bridge's present age, and say nothing of earlier times."""
    if study.life and study.time < study.life.age:
        return []
    items = study.evidence.items("survived").items()
    tests = [expression_at(study, ("evidence", *key), item) for key, item in items if isinstance(item, str | float)]
    if any(test.is_condition for test in tests):
        raise study.error(("evidence", "survived"), "write a margin that was positive, like R - 500, not a comparison")
    return tests


def survived_functions(study: Study, variables: Variables) -> tuple[LimitState, ...]:
    tests = survived(study)
    then = build_variables(study.at_time(study.life.age)).like(variables) if tests and study.life else variables
    if tests and variables.fields:
        raise study.error(("evidence", "survived"), "with a random field, give what was survived as a load_factor")
    return tuple(map(then.limit_state, tests))


def build_event(study: Study, every: Variables, name: str) -> Event:
    """With only the variables that it depends on."""
    parts, tests = expressions_of(study, name), survived(study)
    if not every.needed_by(parts).random:
        raise study.error(("limit_states", name), "no random variable enters it; give one a distribution")
    variables = every.needed_by([*parts, *tests])

    def function(member: str) -> LimitState:
        definition = study.limit_states[member]
        if definition.expression is not None:
            return variables.limit_state(expressions_of(study, member)[0])
        return joined([function(part) for part in definition.members], len(variables.names), bool(definition.parallel))

    definition = study.limit_states[name]
    modes = {member: function(member) for member in definition.members or [name]}
    return Event(variables, modes, bool(definition.parallel), survived_functions(study, variables))
