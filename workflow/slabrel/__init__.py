"""Reliability of existing concrete slabs by plastic analysis. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING, Any

from slabrel.errors import ConvergenceError, StudyError
from slabrel.version import __version__ as __version__

if TYPE_CHECKING:
    from slabrel.api import collapse, effectivity, permit, rate, rate_vehicles, reliability, solve_for, sweep
    from slabrel.notebook import load_study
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
    "rate_vehicles",
    "reliability",
    "run",
    "solve_for",
    "sweep",
    "target_beta",
]


def __getattr__(name: str) -> Any:
    """The numerical stack takes seconds to import, and most workflow jobs need only part of it."""
    home: Any
    if name == "target_beta":
        import slabrel.study.targets as home
    elif name == "run":
        import slabrel.pipeline.snakemake.launch as home
    elif name == "load_study":
        import slabrel.notebook as home
    elif name == "draw":
        import slabrel.pipeline.drawing as home
    elif name in __all__:
        import slabrel.api as home
    else:
        raise AttributeError(f"module 'slabrel' has no attribute '{name}'")
    return getattr(home, name)


def __dir__() -> list[str]:
    return sorted(__all__)
