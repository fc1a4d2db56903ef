"""An estimate of the ultimate modes that a study has the data for, but does not check."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import cast

from slabrel.errors import StudyError
from slabrel.failure.modes.shape import modes_of
from slabrel.model.slab import SlabModel
from slabrel.study.checks import Check, Checks, Punching, Shear

COULD_GOVERN = 1.2  # times the collapse load. Tests scatter by about 17 % around these formulas


def screened(slab: SlabModel, collapse: float) -> list[str]:
    """A warning for each that may fail before, or soon after, this load factor."""
    wanted = dict(_unchecked(slab))
    if not wanted or slab.variables.fields:
        return []
    from slabrel.failure.modes.elastic import ElasticMode

    found, estimated = [], replace(slab, study=slab.study.model_copy(update={"checks": Checks.model_validate(wanted)}))
    for name, mode in modes_of(estimated).items():
        with suppress(StudyError):  # too deep for its span to be cut
            factor, place = cast(ElasticMode, mode).at_means() if name in wanted else (float("inf"), "")
            if factor < COULD_GOVERN * collapse:
                found.append(
                    f"{name.capitalize()} is not checked, and may govern: at the means, EN 1992 puts it at a load "
                    f"factor of {factor:.3g}, against {collapse:.3g} for bending ({place}). Add checks.{name}."
                )
    return found


def _unchecked(slab: SlabModel) -> Iterator[tuple[str, Check]]:
    layers = [bars for section in slab.sections for bars in section.bars]
    if all("fc" in bars.inputs and {"area", "spacing"} & bars.inputs.keys() for bars in layers):
        if not slab.study.checks.shear:
            yield "shear", Shear(formula="en 1992")
        if not slab.study.checks.punching:
            yield "punching", Punching()
