"""The explanation that belongs to a condition or a warning."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import yaml

from slabrel.findings import Kind


class Explanation(NamedTuple):
    title: str
    text: str
    page: str  # of the manual, with more
    kinds: tuple[str, ...] = ()
    words: str | None = None  # a pattern, for warnings of no kind

    @property
    def anchor(self) -> str:
        return re.sub(r"[^\w-]", "", self.title.lower().replace(" ", "-"))


@cache
def explanations() -> list[Explanation]:
    entries = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text("utf-8"))
    return [Explanation(**own | {"kinds": tuple(own.get("kinds", ()))}) for own in entries]


def _is_of(kind: Kind, message: str) -> bool:
    """Whether it has the kind's fixed words, in their order."""
    parts, place = re.split(r"\{[^}]*\}", kind.words), 0
    while parts and place >= 0:
        place = message.find(parts.pop(0), place)
    return place >= 0


def explanation_of(message: str) -> Explanation:
    """By its words, since those are all that a summary keeps."""
    by_kind = (own for own in explanations() if any(_is_of(Kind[name.upper()], message) for name in own.kinds))
    by_words = (own for own in explanations() if own.words is not None and re.search(own.words, message))
    return next(by_kind, None) or next(by_words)
