"""What a stage has at hand: the study, the earlier results, and a place for its own."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import xarray as xr

from slabrel.assessment.elaborate import ElaborateModel
from slabrel.assessment.slab import SlabModel, build_slab
from slabrel.assessment.structure import Structure
from slabrel.output import store
from slabrel.output.grids import from_ugrid
from slabrel.output.provenance import code_hash
from slabrel.study.schema import Study


@dataclass(frozen=True)
class Job:
    stage: str
    study: Study
    folder: Path
    inputs: tuple[Path, ...]
    fingerprint: str

    @cached_property
    def results(self) -> dict[str, xr.Dataset]:
        """Only what the rule declares: other files in the folder may be left from an earlier version of the study."""
        return {path.stem: store.read(path) for path in self.inputs if path.suffix == ".nc"}

    @cached_property
    def slab(self) -> SlabModel:
        return build_slab(self.study)

    @cached_property
    def cache(self) -> store.SolveCache:
        return store.SolveCache(self.folder / "solves")

    @cached_property
    def elaborate(self) -> ElaborateModel:
        return ElaborateModel(self.slab, from_ugrid(self.results["mesh"]), cache=self.cache)

    @cached_property
    def structure(self) -> Structure:
        return Structure.of([self.slab], [self.elaborate])

    @property
    def load_factors(self) -> list[float]:
        return [float(level) for level in self.results["levels"]["levels"].values]

    def save(self, result: xr.Dataset) -> None:
        files = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in self.study.source.files}
        provenance = {"stage": self.stage, "code": code_hash(), "fingerprint": self.fingerprint, "files": files}
        inputs = {"study": self.study.model_dump(mode="json", exclude_defaults=True), "seed": self.study.analysis.seed}
        store.write(result, self.folder / f"{self.stage}.nc", provenance | inputs)
