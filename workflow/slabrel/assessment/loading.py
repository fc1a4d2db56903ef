"""Reading a study, with every check that needs no solve."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from slabrel.assessment.slab import SlabModel, build_slab
from slabrel.assessment.variables import build_variables, expression_at
from slabrel.study.schema import Study, read_study

StudyLike = Study | str | Path | Mapping[str, Any]


def check(study: Study) -> SlabModel | None:
    """Raises StudyError at the first mistake. Returns the study's slab, if it has one."""
    if study.slab is None and not study.limit_states:
        raise study.error((), "there is nothing to analyse; add a slab or limit_states")
    if study.slab is None and (study.loads.permanent or study.loads.variable):
        raise study.error(("loads",), "loads need a slab; add one, or put them in the limit states' expressions")
    build_variables(study)
    for name, source in study.limit_states.items():
        expression_at(study, ("limit_states", name), source)
    return build_slab(study) if study.slab else None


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
