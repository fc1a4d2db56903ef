"""Rows that sum up the readings above them, known by their labels' pattern and their values, in any language."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby, pairwise, takewhile
from typing import Any

import numpy as np

from slabrel.arrays import Array

LONGEST = 20  # rows of a footer
SPECIMEN, UNUSUAL, FOREIGN = range(3)  # how far a label is from the specimens' pattern
PROOF = {"mean", "sd", "count", "sum"}  # a reading may well equal the other statistics
# These need no proof, so that a mean which leaves out a rejected core is skipped too.
SUMMARY = re.compile(
    r"(mean|average|avg|median|sum|total|subtotal|count|min(imum)?|max(imum)?|sd|std|st\W*dev|std\W*dev|cov|variance"
    r"|standard deviation|characteristic|mittel(wert)?|medel(värde)?|middel(værdi)?|gennemsnit|moyenne|summe|summa)"
    r"( (value|strength|of .*|all.*|\(.*\)))?\W*"
)


@dataclass
class Candidates:
    """The rows that have values."""

    numbers: list[int]  # in the file
    labels: list[list[str]]  # by column, for the columns that hold no wanted value
    values: Array  # by row and wanted column; NaN for what is no number
    steps: Array  # the last decimal place of each value
    chosen: Array  # by `where`
    apart: Array  # whether an empty line comes before


@dataclass
class Verdict:
    """By index among the candidates."""

    summaries: dict[int, str] = field(default_factory=dict)  # with their labels
    unsure: list[int] = field(default_factory=list)
    remarks: dict[int, str] = field(default_factory=dict)  # on rows that are used


def summaries(rows: Candidates) -> Verdict:
    verdict, count = Verdict(), len(rows.numbers)
    names = [next(filter(None, own), "") for own in zip(*rows.labels, strict=True)] or [""] * count
    labels, numbered = _identifiers(rows.labels, count)
    levels = _numbered_levels(labels) if numbered else _worded_levels(labels)
    named = [bool(SUMMARY.fullmatch(name.lower()[:100])) for name in names]
    if numbered:  # Max may have drilled core C4
        named = [
            (own and (level > SPECIMEN or name == label)) or bool(SUMMARY.fullmatch(label.lower()[:100]))
            for own, level, name, label in zip(named, levels, names, labels, strict=True)
        ]
    levels = [FOREIGN if own else level for own, level in zip(named, levels, strict=True)]
    found, top = [i for i in range(count) if named[i]], 0
    if not numbered and found and count - found[-1] <= LONGEST:  # words show no end to a footer
        once = Counter(labels)
        if all(once[label] == 1 for label in labels[found[-1] + 1 :]):
            levels[found[-1] :] = [max(level, UNUSUAL) for level in levels[found[-1] :]]
    for odd, group in groupby(range(count), lambda i: levels[i] > SPECIMEN):
        run = list(group)
        if not odd:
            top = run[0]
        elif len(run) <= LONGEST and run[0] - top >= 2 - (run[-1] == count - 1) and not all(named[i] for i in run):
            found += _judge(rows, run, top, levels, labels, named, verdict)
    if numbered and found:
        verdict.unsure += _strays(rows, labels, set(found))
    if not found and not verdict.unsure and (not numbered or rows.apart[-1]):
        found = _unmarked(rows, labels, numbered, verdict)
    verdict.summaries = {i: names[i] for i in sorted(found)}
    verdict.unsure = [i for i in verdict.unsure if rows.chosen[i]]
    return verdict


def _identifiers(columns: list[list[str]], count: int) -> tuple[list[str], bool]:
    """The column that names the specimens, and whether it numbers them."""
    columns = [own for own in columns if all(own[:2])]
    for index, own in enumerate(columns):
        lettered = len(list(takewhile(re.compile("[A-Z]|[IVX]+").fullmatch, own)))
        if lettered > 2 and len(set(own[:3])) == 3:
            return [*map(str, range(lettered)), *own[lettered:]], True
        first = own[:2]
        if len(set(first)) == 2 and all(re.search(r"\d", label) for label in first):
            measured = all(re.fullmatch(r"[-+\d.,]+", label) for label in first)
            serial = all(re.fullmatch("[0-9]{1,9}", label) for label in first) and int(first[1]) - int(first[0]) == 1
            if serial or not measured or not index:
                return own, True
    if not columns:
        return [""] * count, False
    return columns[0], all(re.search(r"\d", label) for label in columns[0][:2])


def _numbered_levels(labels: list[str]) -> list[int]:
    """C10a, B1 and 'C4 again' are specimens like C1. 'Mean of 10' is unusual, and a label without figures foreign."""
    dated = re.compile(r".*\b(19|20)\d\d\b.*")  # the names of months vary
    shapes = [re.sub(r"\d+", "0", label.lower()[:100]) for label in labels]
    if dated.fullmatch(labels[0][:100]):
        shapes = [shapes[0] if dated.fullmatch(own[:100]) else shape for own, shape in zip(labels, shapes, strict=True)]
    common = {shapes[0], *(a for a, b in pairwise(shapes) if a == b and "0" in a and "%" not in a)}
    starts = {shape.partition("0")[0] for shape in common} - {""}
    places = {shape for shape in shapes if re.fullmatch(r"[^\W\d]+ ?0", shape)}
    common |= places if len(places & common) > 1 else set()  # span 1, pier 1, abutment 1

    def joins(shape: str) -> bool:
        """Two numbers, as in C1-C8 or C30/37, where the specimens have one."""
        return bool(re.search(r"0 ?([-/]|to|\.\.) ?\D?0", shape)) and shapes[0].count("0") == 1

    def level(shape: str) -> int:
        if "0" not in shape:
            return FOREIGN
        akin = shape.partition("0")[0] in starts or not re.search(r"[^\W\d]{3}", shape)
        return (
            SPECIMEN
            if shape in common or (akin and not re.search(r"[%=]|0[.,]0", shape) and not joins(shape))
            else UNUSUAL
        )

    levels = {shape: level(shape) for shape in set(shapes)}
    return [levels[shape] for shape in shapes]


def _worded_levels(labels: list[str]) -> list[int]:
    """Where the specimens share their labels, as deck or pier, one that stands alone is unusual."""
    counts = Counter(labels)
    shared = bool(labels[0]) and counts[labels[0]] > 1
    return [UNUSUAL * (bool(labels[0]) and (not own or (shared and counts[own] == 1))) for own in labels]


def _statistics(rows: Candidates, above: Array, block: list[int], loose: bool = False) -> dict[str, int]:
    """The statistics of the rows above that the block holds, to its rounding, each with its row."""
    above = above[np.isfinite(rows.values[above]).all(axis=1)]
    if len(above) < 2:
        return {}
    data, found = rows.values[above], dict[str, int]()
    values, steps, finest = rows.values[block], rows.steps[block], rows.steps[above].min(axis=0)
    with np.errstate(all="ignore"):
        mean, sd = data.mean(axis=0), data.std(axis=0, ddof=1)
        # The laboratory may have worked from unrounded readings.
        rounding = 0.5 * steps + 0.5 * finest / np.sqrt(len(data))
        close = np.maximum(rounding, 0.01 * abs(mean)) if loose else rounding - 0.5 * np.maximum(steps - finest, 0)
        tests: list[tuple[str, Any, Any]] = [("count", len(data), 0), ("mean", mean, close), ("sd", sd, rounding)]
        tests += [("sd", data.std(axis=0), rounding), ("sum", data.sum(axis=0), close + finest)]
        tests += [("least", data.min(axis=0), 0), ("most", data.max(axis=0), 0), ("cov", 100 * sd / mean, rounding)]
        for name, value, tolerance in [*tests, ("median", np.median(data, axis=0), rounding)]:
            hits = (abs(values - value) <= tolerance + 1e-9 * abs(value)).all(axis=1)
            free = [block[i] for i in np.flatnonzero(hits) if block[i] not in found.values()]
            if free and name not in found:
                found[name] = free[0]
    return found


def _best(rows: Candidates, top: int, start: int, end: int, loose: bool = False) -> dict[str, int]:
    """A last block may sum up its own section, the whole table, or the rows that `where` selects."""
    groups = [np.arange(top, start)]
    if end == len(rows.numbers):
        groups += [np.arange(start)] * (top > 0) + [np.flatnonzero(rows.chosen[:start])] * (not rows.chosen.all())
    found = (_statistics(rows, above, list(range(start, end)), loose) for above in groups)
    return max(found, key=_weight)


def _outside(rows: Candidates, index: int, above: slice) -> bool:
    value, readings = rows.values[index], rows.values[above]
    return bool(((value < readings.min(axis=0)) | (value > readings.max(axis=0))).all())


def _weight(statistics: dict[str, int]) -> tuple[int, int]:
    return len(PROOF & statistics.keys()), len(statistics.keys() - {"median"})  # which passes for a second mean


def _judge(
    rows: Candidates,
    run: list[int],
    top: int,
    levels: list[int],
    labels: list[str],
    named: list[bool],
    verdict: Verdict,
) -> list[int]:
    """The summaries in a run of odd labels, whose first rows may still be readings."""
    end, last = run[-1] + 1, run[-1] + 1 == len(rows.numbers)
    starts = run[: next((k + 1 for k, i in enumerate(run) if named[i]), len(run))]
    found = {start: _best(rows, top, start, end) for start in starts}
    start, *rivals = sorted(starts, key=lambda own: _weight(found[own]), reverse=True)
    proofs, near = _weight(found[start])[0], _weight(_best(rows, top, run[0], end, loose=True))[0]
    block, foreign = list(range(start, end)), levels[start] == FOREIGN and bool(labels[start])
    if named[run[0]] and (proofs > 1 or (last and all(levels[i] == FOREIGN for i in run))):
        return run
    if named[run[0]] and not last and not proofs:
        return []
    tied = any(_weight(found[own]) == _weight(found[start]) for own in rivals)
    # Among readings of about ten, a ten is no proof of a count.
    telling = "mean" in found[start] or any(_outside(rows, i, slice(top, start)) for i in block)
    if not tied and (proofs > 1 or (proofs and last and foreign and telling)):
        verdict.remarks |= {i: "its label is unlike the others" for i in run if i < start}
        return block
    if near > 1 and last and not proofs:
        return run
    readings = rows.values[top : run[0]]
    with np.errstate(all="ignore"):
        outlying = len(readings) > 3 and (abs(rows.values[run] - readings.mean(0)) > 5 * readings.std(0)).any()
    strange = [i for i in run if levels[i] == FOREIGN and labels[i] and not named[i]]
    suspect = any(named[i] for i in run) or near or (strange and (outlying or rows.apart[run[0]]))
    if (last and (proofs or suspect)) or (proofs and levels[start] == FOREIGN):
        verdict.unsure += [i for i in run if not named[i]]
    elif proofs and run[0] - top > 2 and rows.apart[end]:
        verdict.remarks[start] = "it equals a statistic of the rows above"
    elif last:
        verdict.remarks |= dict.fromkeys(strange, "its label is unlike the others")
    return []


def _strays(rows: Candidates, labels: list[str], found: set[int]) -> list[int]:
    """One or two rows of a new pattern after a summary, such as Q1 and Q3, unless they have a mean of their own."""
    stems = [re.split(r"\d", label.lower())[0] for label in labels]
    counts, strays = Counter(stems), []
    for stray, group in groupby(range(len(labels)), lambda i: counts[stems[i]] < 3 and i not in found):
        run = list(group)
        if stray and run[0] - 1 in found and stems[run[0]] != stems[0] and len(labels) - run[0] <= LONGEST:
            following = [run[-1] + 1] * (run[-1] + 1 in found)
            strays += run * ("mean" not in _statistics(rows, np.array(run), following))
    return strays


def _unmarked(rows: Candidates, labels: list[str], numbered: bool, verdict: Verdict) -> list[int]:
    """Where labels tell nothing, a footer must show two statistics, of which one lies outside the readings."""
    count = len(rows.numbers)
    for start in range(max(3, count - LONGEST), count):
        found = _best(rows, 0, start, count)
        proofs = [row for name, row in found.items() if name in PROOF]
        outside = [i for i in proofs if _outside(rows, i, slice(start))]
        apart = rows.apart[start] and not rows.apart[1:start].any()
        if start not in found.values() or (numbered and start < count - 1):
            continue
        if len(proofs) > 1 and outside and "mean" in found and count - start <= len(found) + 2:
            if len(set(labels[start:]) - {"", *labels[:start]}) == count - start:
                return list(range(start, count))
            verdict.unsure += range(start, count)
        elif start == count - 1 and not numbered and ((proofs and apart) or ("sum" in found and outside)):
            verdict.unsure.append(start)
        elif start == count - 1 and "mean" in found and (apart or labels[start] not in labels[:start]):
            verdict.remarks[start] = "it equals the mean of the rows above"
    return []
