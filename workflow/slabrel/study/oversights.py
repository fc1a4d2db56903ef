"""What a whole study allows, but its author almost surely overlooked."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from slabrel.study.evidence import MEASURED, Uplift, named_by
from slabrel.study.expressions import NAME
from slabrel.study.implied import preset_variables
from slabrel.study.reading import Key
from slabrel.study.schema import Study

NEAREST = 0.4  # m between two axles
WORDS = {"title", "assumptions", "description", "name", "source", "file", "column", "sheet", "where", "correlation"}


def warn_of_oversights(study: Study) -> Study:
    for key, message in (*_of_axles(study), *_of_evidence(study)):
        study.source.warn(key, message)
    return study


def _of_axles(study: Study) -> Iterator[tuple[Key, str]]:
    for name, vehicle in study.vehicles.items():
        for key, axles in (("axles", vehicle.axles), ("otherwise", vehicle.otherwise or [])):
            gaps = [second.at - first.at for first, second in pairwise(axles)]
            if gaps and min(gaps) < NEAREST and max(gaps) > -NEAREST:
                places = ", ".join(f"{own.at:g}" for own in axles[:12])
                yield (
                    ("vehicles", name, key),
                    f"the axles at {places} m are out of order, or in the same place. If these are spacings, add "
                    "them up: `at` is the distance behind the front.",
                )


def _names(part: Any) -> set[str]:
    """In all the expressions of a part of a study."""
    if isinstance(part, dict):
        part = [own for key, own in part.items() if key not in WORDS]
    if isinstance(part, list | tuple):
        return set().union(*map(_names, part))
    return set(NAME.findall(part)) if isinstance(part, str) else set()


def _of_evidence(study: Study) -> Iterator[tuple[Key, str]]:
    if not (items := study.evidence.items(*MEASURED)):
        return
    data = study.model_dump(exclude={"analysis": {"sweeps", "solve_for"}}, warnings=False)
    definitions, evidence = data.pop("variables"), data.pop("evidence")
    used = _names([data, list(data["limit_states"].values()), evidence["survived"]])
    for layer in study.slab.layers if study.slab else ():
        used |= {name for name, _ in preset_variables(layer.deterioration)} if layer.deterioration else set()
    while more := _names([definitions.get(name) for name in used]) - used:
        used |= more
    for key, item in items.items():
        idle = [name for name in named_by(item) if name not in used]
        if idle and not (isinstance(item, Uplift) and len(idle) < len(named_by(item))):
            yield (
                ("evidence", *key),
                f"nothing uses {' or '.join(idle)}, so its evidence changes no result. Name the variable that the "
                "slab or a limit state takes.",
            )
