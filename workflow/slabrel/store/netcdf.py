"""Results and solves as netCDF files, each with its format version, provenance and a checksum."""

import hashlib
import json
import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from slabrel.store.files import write_bytes
from slabrel.store.provenance import code_hash, versions

log = logging.getLogger(__name__)

FORMAT = 1


class Damaged(OSError):
    """A stored file is not as it was written."""


def write(result: xr.Dataset, path: Path, provenance: Mapping[str, Any]) -> None:
    """Built in memory, so that HDF5 takes no file lock and a full disk is an ordinary error."""
    record = json.dumps({"versions": versions(), **provenance}, ensure_ascii=False)
    stored = result.drop_encoding().assign_attrs(format=FORMAT, provenance=record, checksum=checksum(result))
    write_bytes(path, stored.to_netcdf(engine="netcdf4"))


def read(path: Path) -> xr.Dataset:
    """Raises Damaged unless the file holds the values that were written."""
    try:
        result = xr.load_dataset(path.read_bytes(), engine="netcdf4")
    except FileNotFoundError:
        raise
    except (OSError, ValueError, RuntimeError, KeyError, AttributeError):
        raise Damaged(f"{path}: the file is damaged; run the study again") from None
    if result.attrs.get("format", FORMAT) > FORMAT:
        raise Damaged(f"{path}: format {result.attrs['format']} needs a later slabrel; this one reads up to {FORMAT}")
    if result.attrs.get("checksum") != checksum(result):
        raise Damaged(f"{path}: its values have changed since it was written; run the study again")
    return result


def checksum(result: xr.Dataset) -> str:
    digest = hashlib.sha256(result.attrs.get("warnings", "").encode())
    for name in sorted(map(str, result.variables)):
        values = result[name].values
        if values.dtype.kind in "OUS":
            content = json.dumps(values.astype(str).tolist()).encode()
        else:
            content = np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes()
        digest.update(f"{name}{values.shape}".encode() + content)
    return digest.hexdigest()[:32]


@dataclass(frozen=True)
class SolveCache:
    """One file for each solve, named by the hash of its problem and of the code that solved it."""

    folder: Path
    own: bool = False  # a user's model solved them, so they outlast changes to this code

    def get(self, key: str) -> xr.Dataset | None:
        try:
            return read(self._path(key))
        except FileNotFoundError:
            return None
        except Damaged:
            log.warning("%s is damaged; solving again", self._path(key).name)
            return None

    def put(self, key: str, solve: xr.Dataset) -> None:
        write(solve, self._path(key), {"code": code_hash("mechanics"), "problem": key})

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}-{'own' if self.own else code_hash('mechanics')[:8]}.nc"
