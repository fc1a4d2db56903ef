"""What a stage has at hand: the study, the earlier results, and a place for its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from slabrel.assessment.assessment import Assessment
from slabrel.assessment.scenario import Scenario
from slabrel.failure.bending.known import Model
from slabrel.failure.bending.positions import governing_in
from slabrel.failure.bending.situations import decoded
from slabrel.failure.bending.solver import LOWER
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import SlabModel
from slabrel.store import netcdf
from slabrel.store.datasets import along
from slabrel.study.schema import Study

Analyse = Callable[[Any], xr.Dataset]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Job:
    study: Study  # only the parts that the stage declares
    deck: tuple[Deck, float] | None  # with its mesh size, if declared
    folder: Path
    inputs: Sequence[Path]
    provenance: dict[str, Any]
    batch: int
    count: int  # of the stage's jobs

    @cached_property
    def results(self) -> dict[str, xr.Dataset]:
        """Of the stages that it declares."""
        return {path.stem: netcdf.read(path) for path in self.inputs if path.suffix == ".nc"}

    @property
    def batches(self) -> list[xr.Dataset]:
        return [result for name, result in self.results.items() if name.isdigit()]

    @cached_property
    def slabs(self) -> list[SlabModel]:
        return governing_in(self.study, self.results)

    @property
    def slab(self) -> SlabModel:
        return self.slabs[0]

    @cached_property
    def cache(self) -> netcdf.SolveCache:
        return netcdf.SolveCache(self.folder / "solves")

    def assessed(self, bound: str = LOWER) -> Assessment:
        """It goes on from the solves of the latest stage that has stored them. Those of the survey serve any bound."""
        stages = ("levels", "known", "positions") if bound == LOWER else ("positions",)
        latest = [self.results[name] for name in stages if name in self.results][:1]
        return Assessment(
            Scenario(self.study), Solvers(self.cache, *latest, bound=bound), self.results.get("positions")
        )

    @cached_property
    def assessment(self) -> Assessment:
        return self.assessed()

    @property
    def assessment_if_any(self) -> Assessment | None:
        return self.assessment if self.study.slab and self.assessment.slab.variables.names else None

    @cached_property
    def _calibrated(self) -> dict[Situation, tuple[SimpleModel, Model]]:
        return {}

    def calibration(self, load_factor: float) -> tuple[SimpleModel, Model]:
        """The simple and the elaborate model, in the situation that governs at one of the levels."""
        from slabrel.analyses.effectivity import calibrated

        situation = decoded(self.results["levels"]["level_placement"].values[self.load_factors.index(load_factor)])
        if situation not in self._calibrated:
            self._calibrated[situation] = calibrated(self.assessment.at_weakest, situation)
        return self._calibrated[situation]

    def share(self, items: Sequence[Item]) -> list[Item]:
        """This batch's run of neighbouring items."""
        return list(items[self.batch * len(items) // self.count : (self.batch + 1) * len(items) // self.count])

    @property
    def load_factors(self) -> list[float]:
        return [float(level) for level in self.results["levels"]["levels"].values]

    def curve(self, analyse: Analyse, labels: Sequence[Any] | None = None, of: str = "load_factor") -> xr.Dataset:
        return along(of, self.load_factors if labels is None else labels, analyse)
