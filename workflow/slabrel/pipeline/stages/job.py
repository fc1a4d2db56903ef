"""What a stage has at hand: the study, the earlier results, and a place for its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import xarray as xr

from slabrel.failure.bending.bracket import refined_mesh
from slabrel.failure.bending.positions import decoded, governing_in
from slabrel.failure.bending.yield_lines import SimpleModel
from slabrel.failure.bridge import Bridge
from slabrel.failure.mode_search import Model
from slabrel.failure.structure import Structure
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

    def structure_of(self, upper: bool = False, afresh: bool = False) -> Structure:
        """It goes on from the traffic's solves in the latest stage that has them; or afresh, from the first."""
        solved = self.results.get("levels" if "levels" in self.results and not (upper or afresh) else "positions")
        return Structure.bounded(self.slabs, solved, self.cache, upper)

    @cached_property
    def structure(self) -> Structure:
        """For the analyses of a single state."""
        return self.structure_of().weakest()[0]

    @cached_property
    def _calibrated(self) -> dict[Situation, tuple[SimpleModel, Model]]:
        return {}

    def calibration(self, load_factor: float) -> tuple[SimpleModel, Model]:
        """The simple and the elaborate model, in the situation that governs at one of the levels."""
        situation = decoded(self.results["levels"]["level_placement"].values[self.load_factors.index(load_factor)])
        if situation not in self._calibrated:
            slab, model = self.structure.parked(situation)
            mesh = refined_mesh(slab, self.study.analysis.gap, self.cache)
            self._calibrated[situation] = SimpleModel.of(slab, mesh, self.cache), model
        return self._calibrated[situation]

    @cached_property
    def bridge(self) -> Bridge:
        return Bridge.of(self.structure_of())

    @property
    def bridge_if_any(self) -> Bridge | None:
        return self.bridge if self.study.slab and self.slab.variables.names else None

    def share(self, items: Sequence[Item]) -> list[Item]:
        """This batch's run of neighbouring items."""
        return list(items[self.batch * len(items) // self.count : (self.batch + 1) * len(items) // self.count])

    @property
    def load_factors(self) -> list[float]:
        return [float(level) for level in self.results["levels"]["levels"].values]

    def curve(self, analyse: Analyse, labels: Sequence[Any] | None = None, of: str = "load_factor") -> xr.Dataset:
        return along(of, self.load_factors if labels is None else labels, analyse)
