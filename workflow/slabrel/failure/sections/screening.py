"""An estimate of the ultimate modes that a study has the data for, but does not check."""

from contextlib import suppress
from dataclasses import replace

from slabrel.errors import StudyError
from slabrel.findings import Finding, Kind
from slabrel.model.resistance.bars import ZoneSection
from slabrel.model.slab import SlabModel
from slabrel.study.checks import Checks
from slabrel.study.presets import TESTED, tested_name

COULD_GOVERN = 1.2  # times the collapse load. Tests scatter by about 17 % around these formulas
BRITTLE_TOO = 1.5  # times the load of the other of the two, if that is checked


def screened(slab: SlabModel, collapse: float) -> list[Finding]:
    """A warning for each that may fail before, or soon after, this load factor."""
    checks = slab.study.checks
    if (checks.shear and checks.punching) or slab.variables.fields or not (sections := with_areas(slab)):
        return []
    from slabrel.failure.sections.punching import Punching
    from slabrel.failure.sections.shear import Shear

    wanted = Checks.model_validate({name: {"formula": "en 1992"} for name in ("shear", "punching")})
    found, estimated = [], replace(slab, study=slab.study.model_copy(update={"checks": wanted}), sections=sections)
    basis = "with the partial factors" if slab.study.design else "at the means"
    modes = {"shear": Shear, "punching": Punching}
    for name in sorted(modes.keys() - checks.modes.keys(), reverse=True):
        with suppress(StudyError):  # too deep for its span to be cut
            factor, place = modes[name](name, estimated).at_means()
            checked = (modes[own](own, slab).at_means()[0] for own in modes if own in checks.modes)
            if factor < COULD_GOVERN * collapse and all(factor < BRITTLE_TOO * own for own in checked):
                kind = Kind.SHEAR_MAY_GOVERN if name == "shear" else Kind.PUNCHING_MAY_GOVERN
                found.append(kind(basis=basis, factor=factor, collapse=float(collapse), place=place))
    return found


def unlisted(slab: SlabModel) -> dict[str, str]:
    """Each mode that can be estimated, with the preset of its uncertainty for this depth."""
    if slab.variables.fields or not with_areas(slab):
        return {}
    depth = 1000 * max(slab.depths)
    fitting = (
        key for key in TESTED if key[1] == "en 1992" and key[2] <= depth and key[0] not in slab.study.checks.modes
    )
    return {key[0]: tested_name(*key) for key in fitting}


def with_areas(slab: SlabModel) -> tuple[ZoneSection, ...]:
    """The sections without the layers that have no bar area; or nothing, if that leaves one without any."""
    sections = tuple(own.with_areas() for own in slab.sections)
    return sections if all(new.bars or not old.bars for old, new in zip(slab.sections, sections, strict=True)) else ()
