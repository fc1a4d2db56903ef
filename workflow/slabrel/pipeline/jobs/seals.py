"""The hashes of the files that each job wrote, by which a later run tells that one is damaged without opening it."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from slabrel.store.files import file_hash, write_text


def _seal(folder: Path, outputs: Sequence[str]) -> Path:
    return folder / ".seals" / f"{outputs[0]}.json"


@contextmanager
def sealing(folder: Path, outputs: Sequence[str], key: str = "") -> Iterator[None]:
    _seal(folder, outputs).unlink(missing_ok=True)
    yield
    paths = [path for name in outputs for path in (folder / name, *(folder / name).glob("*")) if path.is_file()]
    hashes = {path.relative_to(folder).as_posix(): file_hash(path) for path in paths}
    write_text(_seal(folder, outputs), json.dumps({"format": 1, "key": key, "files": hashes}))


def sealed_key(folder: Path, outputs: Sequence[str]) -> str | None:
    """That of a finished job whose files are all as it wrote them."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        seal = json.loads(_seal(folder, outputs).read_bytes())
        whole = all(file_hash(folder / name) == digest for name, digest in seal["files"].items())
        return str(seal["key"]) if whole and all((folder / name).exists() for name in outputs) else None
    return None


def is_damaged(folder: Path, outputs: Sequence[str]) -> bool:
    """A job that is yet to finish has no seal, or no first output."""
    return _seal(folder, outputs).exists() and (folder / outputs[0]).exists() and sealed_key(folder, outputs) is None
