"""Estimates of the ultimate modes that a study has the data for but does not check, and of a better model of shear."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from slabrel.errors import StudyError
from slabrel.findings import Finding, Kind
from slabrel.model.resistance.bars import ZoneSection
from slabrel.model.slab import SlabModel
from slabrel.study import checks
from slabrel.study.presets import TESTED, tested_name
from slabrel.study.schema import Study

COULD_GOVERN = 1.2  # times the collapse load at the means. Tests scatter by about 17 % around these formulas
BRITTLE_TOO = 1.5  # times the load of the other of the two, if that is checked
DIFFERS = 0.05  # of a load factor
ESTIMATES = {"punching": checks.Punching(), "shear": checks.Shear(formula="en 1992").refined()}
MAY_GOVERN = {"shear": Kind.SHEAR_MAY_GOVERN, "punching": Kind.PUNCHING_MAY_GOVERN}


def with_checks(study: Study, changes: Mapping[str, checks.Check]) -> Study:
    return study.model_copy(update={"checks": study.checks.model_copy(update=changes)})


def _failing(slab: SlabModel, changes: Mapping[str, checks.Check], *names: str) -> Iterator[tuple[str, float, str]]:
    """The load factor and the place of each of these modes, under changed checks."""
    from slabrel.failure.sections.punching import Punching
    from slabrel.failure.sections.shear import Shear

    changed = replace(slab, study=with_checks(slab.study, changes), sections=with_areas(slab))
    for name in names:
        with suppress(StudyError):  # too deep for its span to be cut
            yield name, *{"shear": Shear, "punching": Punching}[name](name, changed).at_means()


def screened(slab: SlabModel, least: float, of: str) -> list[Finding]:
    """A warning for each mode that fails below the `least` factor of a rating, which is that `of` a listed check."""
    estimates, code = {name: ESTIMATES[name] for name in unlisted(slab)}, slab.study.design
    if code and "shear" in estimates:
        estimates["shear"] = checks.Shear(formula=code.shear_formula).refined()
    kept = code.condition if code else 1.0
    estimates = {name: own.model_copy(update={"uncertainty": kept}) for name, own in estimates.items()}
    figures = {"basis": "with the partial factors", "collapse": float(least), "of": of}
    return [
        MAY_GOVERN[name](factor=factor, place=place, by=_name(estimates[name]), **figures)
        for name, factor, place in _failing(slab, estimates, *estimates)
        if factor < least
    ]


def _name(check: checks.Check) -> str:
    return "AASHTO" if getattr(check, "formula", "") == "aashto" else "EN 1992"


def screened_at_means(slab: SlabModel, collapse: float) -> list[Finding]:
    """A warning for each mode that may fail before, or soon after, this load factor."""
    found, estimates = [], {name: ESTIMATES[name] for name in unlisted(slab)}
    listed = [name for name in ESTIMATES if name in slab.study.checks.modes]
    for name, factor, place in _failing(slab, estimates, *estimates):
        checked = (own for _, own, _ in _failing(slab, {}, *listed))
        if factor < COULD_GOVERN * collapse and all(factor < BRITTLE_TOO * own for own in checked):
            figures = {"factor": factor, "collapse": float(collapse), "of": "bending", "by": "EN 1992", "place": place}
            found.append(MAY_GOVERN[name](basis="at the means", **figures))
    return found


def better_shear(study: Study) -> dict[str, checks.Check]:
    """The check with the best-founded model of the force, for a study that has chosen no part of that."""
    check = study.checks.shear
    chosen = not check or check.averaging_width or check.torsion == "cracked" or check.lift_off
    return {} if chosen or not check else {"shear": check.refined()}


def by_better_shear(slab: SlabModel, factor: float) -> list[Finding]:
    """What that would make of the rating of shear, if it is much."""
    better = better_shear(slab.study)
    return [
        Kind.BETTER_SHEAR(what="load factor", better=other, now=factor, keys=keys_of(better))
        for _, other, _ in _failing(slab, better, *better)
        if abs(other - factor) > DIFFERS * max(factor, other)
    ]


def keys_of(better: Mapping[str, checks.Check]) -> str:
    keys = [*checks.REFINED, "near_supports"]
    return ", ".join(f"{key}: {str(own).lower()}" for key in keys if (own := getattr(better["shear"], key)))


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
