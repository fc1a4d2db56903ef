"""A study in which what scatters from one crossing of a vehicle to the next takes the greatest of them all."""

from slabrel.findings import Finding
from slabrel.model.loads.traffic import SCALE
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import names_behind
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.schema import Distribution, Study


def over_crossings(slab: SlabModel) -> tuple[Study, list[Finding]]:
    """Those are the weighed vehicle's random variables, but for a period's maximum and one marked as lasting."""
    study, count = slab.study, slab.study.analysis.weight.crossings
    weighed = [action for action in slab.every_action if any(SCALE in own.names for own in action.factors)]
    variable = {own for action in slab.every_action if action.variable for own in action.factors}
    names = names_behind(study, [own for action in weighed for own in action.factors])
    names -= names_behind(study, {*slab.used} - variable)
    random = {name: own for name, own in study.variables.items() if name in names and isinstance(own, Distribution)}
    drawn = [name for name, own in random.items() if own.period_maximum is None and not own.is_maximum]
    if count and count > 1 and drawn:
        # The mean of the greatest is not what an earlier load is known to have been.
        known = [
            key for key, own in study.evidence.items().items() if not isinstance(own, SurvivedLoad) or own.has_loads
        ]
        notes = ["With crossings, a survived load without loads of its own is not counted."]
        changed = study.model_copy(update={"evidence": study.evidence.only(known)}).repeating(drawn, count)
        return changed, list(map(Finding.of, notes * (len(known) < len(study.evidence.items()))))
    if drawn and not count and not any(own.is_maximum for own in random.values()):
        once = f"The weight by the target draws {' and '.join(drawn)} once, as for a single crossing."
        return study, [Finding.of(f"{once} If it scatters from one to the next, give the number of crossings.")]
    return study, []
