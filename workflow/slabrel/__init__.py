"""Reliability of existing concrete slabs by plastic analysis. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from slabrel.errors import ConvergenceError, StudyError
from slabrel.version import __version__ as __version__

if TYPE_CHECKING:
    from slabrel.api import collapse, effectivity, permit, rate, reliability, solve_for, sweep
    from slabrel.model.validation import load_study
    from slabrel.pipeline.drawing import draw
    from slabrel.pipeline.snakemake.launch import run
    from slabrel.study.targets import target_beta

__all__ = [
    "ConvergenceError",
    "StudyError",
    "collapse",
    "draw",
    "effectivity",
    "load_study",
    "permit",
    "rate",
    "reliability",
    "run",
    "solve_for",
    "sweep",
    "target_beta",
]

# The numerical stack takes seconds to import, and most workflow jobs need only part of it.
_HOMES = {"load_study": "model.validation", "run": "pipeline.snakemake.launch", "target_beta": "study.targets"}
_HOMES["draw"] = "pipeline.drawing"


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'slabrel' has no attribute '{name}'")
    return getattr(import_module(f"slabrel.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
