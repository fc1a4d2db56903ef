"""The weight permitted for a vehicle, on a bridge that may have been assessed."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

import xarray as xr

from slabrel.analyses.scenarios import assessed
from slabrel.analyses.weights import weights
from slabrel.errors import StudyError
from slabrel.failure.bending.storing import Solvers
from slabrel.model.building import build_slab
from slabrel.model.validation import StudyLike, load_study
from slabrel.output import permitted
from slabrel.output.customary import worded
from slabrel.output.terminal import folded, listed, weighed, wrapped
from slabrel.pipeline.jobs.keys import stage_keys
from slabrel.store import netcdf
from slabrel.store.datasets import warnings_of
from slabrel.study.analysis import Question, Weight
from slabrel.study.loads import Lane
from slabrel.study.schema import Study, vehicle_named
from slabrel.text import suggestion

Points = Sequence[Sequence[float]] | None


def ask(
    given: StudyLike,
    vehicle: str | None,
    line: Points,
    dynamic: float | None,
    folder: Path | None,
    question: str | None = None,
    crossings: int | None = None,
) -> xr.Dataset:
    study = load_study(given)
    solvers = Solvers() if folder is None else _of_the_run(study, folder)
    changes: dict[str, Any] = {
        "analysis": study.analysis.model_copy(update={"weight": _weight(study, question, crossings)})
    }
    if vehicle is not None:
        changes["vehicles"] = study.vehicles | {vehicle: vehicle_named(study, vehicle)}
    elif line is not None or dynamic is not None or not any(map(study.loads.vehicle_of, study.loads.cases or [""])):
        raise study.error(("loads",), "name the vehicle to ask about")
    try:
        path, dynamic = None if line is None else Lane.model_validate({"line": line}).line, dynamic and float(dynamic)
        if (path and math.dist(*path) < 0.01) or not math.isfinite(dynamic or 1):
            raise ValueError
    except (ValueError, TypeError):
        raise StudyError(
            "line: give two different points, as [[x, y], [x, y]]; and dynamic_factor as a number"
        ) from None
    return weights(assessed(study.model_copy(update=changes), solvers, record=False), vehicle, path, dynamic)


def answered(given: StudyLike, result: xr.Dataset, folder: Path) -> Iterator[str]:
    """The lines for a terminal. The plans are then drawn into the folder."""
    words = worded((study := load_study(given)).analysis.units)
    for item in permitted.weights(result):
        yield from (*folded(words(weighed(item))), *listed([(key, words(own)) for key, own in item["situation"]]))
    conditions = json.loads(result.attrs["conditions"])
    yield from wrapped("Warning", [words(own) for own in warnings_of(result) if own not in conditions])
    yield from wrapped("Condition", list(map(words, conditions)))

    from slabrel.output.figures.canvas import save, style
    from slabrel.output.figures.customary import in_its_units
    from slabrel.output.figures.plans import situations

    with style():
        for drawing in in_its_units(study, situations(study, {"weights": result})):
            save(drawing, path := folder / "permit" / f"{drawing.name}.png")
            yield f"  Plan: {path}"


def _weight(study: Study, question: str | None, crossings: int | None) -> Weight:
    """The arguments go before the study's keys."""
    if question not in (None, *get_args(Question)):
        raise StudyError(f"question: '{question}' is not known; {suggestion(str(question), get_args(Question))}")
    given = {key: own for key, own in (("question", question), ("crossings", crossings)) if own is not None}
    try:
        return Weight.model_validate(study.analysis.weight.model_dump() | given)
    except ValueError:
        raise StudyError(f"crossings: {crossings} is no number of crossings; give a whole number from 1") from None


def _of_the_run(study: Study, folder: Path) -> Solvers:
    """With its solves, if they are of this study. They make an answer quicker, and every search is still complete."""
    keys = stage_keys(study, build_slab(study))
    for stage in ("known", "positions"):
        with suppress(OSError):
            stored = netcdf.read(folder / f"{stage}.nc")
            if json.loads(stored.attrs["provenance"])["fingerprint"] == keys.get(stage):
                return Solvers(netcdf.SolveCache(folder / "solves"), stored)
    return Solvers()
