"""The hashes of the files that each job wrote, by which a later run tells that one is damaged without opening it."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from slabrel.store.files import file_hash, write_text


@contextmanager
def sealing(folder: Path, outputs: Sequence[str]) -> Iterator[None]:
    seal = folder / ".seals" / f"{outputs[0]}.json"
    seal.unlink(missing_ok=True)
    yield
    paths = [path for name in outputs for path in (folder / name, *(folder / name).glob("*")) if path.is_file()]
    write_text(seal, json.dumps({path.relative_to(folder).as_posix(): file_hash(path) for path in paths}))


def is_damaged(folder: Path, outputs: Sequence[str]) -> bool:
    """A job that is yet to finish has no seal, or no first output."""
    seal = folder / ".seals" / f"{outputs[0]}.json"
    try:
        hashes = json.loads(seal.read_bytes()) if seal.exists() and (folder / outputs[0]).exists() else {}
        return any(file_hash(folder / name) != digest for name, digest in hashes.items())
    except (OSError, ValueError):
        return True
