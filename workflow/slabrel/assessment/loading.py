"""Reading a study, with every check that needs no solve."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slabrel.assessment.limit_states import COLLAPSE, build_event, survived
from slabrel.assessment.slab import SlabModel, build_slab
from slabrel.assessment.variables import build_variables
from slabrel.assessment.varying import check_parameter
from slabrel.study.expressions import suggestion
from slabrel.study.schema import Study, read_study

StudyLike = Study | str | Path | Mapping[str, Any]


def check(study: Study) -> SlabModel | None:
    """Raises StudyError at the first mistake. Returns the study's slab, if it has one."""
    if study.slab is None and not study.limit_states:
        raise study.error((), "there is nothing to analyse; add a slab or limit_states")
    if study.slab is None and study.loads.model_dump(exclude_defaults=True):
        raise study.error(("loads",), "loads need a slab; add one, or put them in the limit states' expressions")
    variables = build_variables(study)
    survived(study)
    for name in study.limit_states:
        if study.slab and name == COLLAPSE:
            raise study.error(("limit_states", name), "a slab has this limit state built in; choose another name")
        build_event(study, variables, name)
    _check_variations(study)
    return build_slab(study) if study.slab else None


def _check_variations(study: Study) -> None:
    known = [*study.limit_states, *[COLLAPSE] * bool(study.slab)]
    for group in ("sweeps", "solve_for"):
        for index, item in enumerate(getattr(study.analysis, group)):
            key = ("analysis", group, index)
            check_parameter(study, item.parameter, (*key, "parameter"))
            if item.limit_state not in known:
                raise study.error((*key, "limit_state"), f"name a limit state; {suggestion(item.limit_state, known)}")
            if group == "solve_for" and study.target(item.limit_state) is None:
                raise study.error(key, "there is no target to solve for; add analysis.target_beta")


def load_study(study: StudyLike) -> Study:
    """Read and validate a study from a YAML file or a mapping.

    Raises StudyError, naming the file, the key and the remedy.
    """
    if isinstance(study, Study):
        return study
    loaded = read_study(study)
    check(loaded)
    return loaded


def random_slab(study: Study) -> SlabModel:
    """The slab, for an analysis of its reliability."""
    slab = build_slab(study)
    if not slab.variables.names:
        raise study.error(("variables",), "no random variable enters the slab or its loads; give one a distribution")
    return slab
