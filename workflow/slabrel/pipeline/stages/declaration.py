"""What a stage declares. Its rule, inputs, jobs, resources and cache key all follow from that."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import xarray as xr

    from slabrel.model.slab import SlabModel
    from slabrel.pipeline.stages.job import Job
    from slabrel.study.schema import Study

Function = Callable[["Job"], "xr.Dataset | None"]
Condition = Callable[["Study", "SlabModel | None"], Any]
Parts = tuple[str, ...]

MAX_JOBS = 32
# Parts that are no keys: the lines that a mesh must follow, with its size; and the study's files, byte for byte.
DECK, SOURCES = "deck", "sources"
STAGES: dict[str, Stage] = {}  # each after those that it reads


@dataclass(frozen=True)
class Stage:
    """The function returns its result, or else writes its own files. Its docstring is its rule's."""

    function: Function
    when: Condition = lambda study, slab: True
    reads: Parts | Callable[[Study, SlabModel | None], Parts] = ()  # of the study. It is given no others
    after: Parts = ()  # the stages whose results it is given, where the study has them
    jobs: Callable[[Study], float] | None = None  # the cores play no part, so they cannot change a result
    solves: int = 0  # about the most in one job
    files: Parts = ()  # beside its result. A folder ends in a slash
    shows: bool = False  # whether it only presents results. It then has none of its own, and is given all

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def earlier(self) -> list[str]:
        results = [name for name, other in STAGES.items() if self.shows and not (other.shows or other.jobs)]
        return [*results, *self.after]

    def outputs(self, batch: int | str | None = None) -> list[str]:
        return [*[f"{self.name}/{batch}.nc" if self.jobs else f"{self.name}.nc"] * (not self.shows), *self.files]

    def parts(self, study: Study, slab: SlabModel | None) -> Parts:
        return self.reads(study, slab) if callable(self.reads) else self.reads

    def given(self, study: Study, slab: SlabModel | None) -> Study:
        from slabrel.study.parts import only

        return study if self.shows else only(study, self.parts(study, slab))

    def job_count(self, given: Study) -> int:
        return min(math.ceil(self.jobs(given)), MAX_JOBS) if self.jobs else 1


def stage(*arguments: Any, **options: Any) -> Callable[[Function], Function]:
    def declare(function: Function) -> Function:
        STAGES[function.__name__] = Stage(function, *arguments, **options)
        return function

    return declare
