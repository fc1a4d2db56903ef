"""A study's summary as a short table."""

import math
import os
import re
import shlex
import shutil
import subprocess
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from slabrel.output.customary import worded
from slabrel.text import counted as counted

COLUMNS = {
    "load_factor": ("load", "g"),
    "nu": ("nu", ".3f"),
    "k_r": ("k_r", ".4f"),
    "beta_simple": ("simple", ".2f"),
    "beta_zero_order": ("order 0", ".2f"),
    "beta_first_order": ("order 1", ".2f"),
    "beta_direct_form": ("FORM", ".2f"),
    "beta_direct_sorm": ("SORM", ".2f"),
    "beta_direct_system": ("beta", ".2f"),
    "beta_safe": ("beta_safe", ".2f"),
    "beta_upper": ("upper", ".2f"),
    "beta_survived": ("survived", ".2f"),
}
QUESTIONS = {"sign": "On a sign, each ", "permit": "With a permit, ", "escorted": "With an escort, "}
FULL = re.compile("No space left on device|Disk quota exceeded|The disk that holds")
UNSEEN = 0.03  # the share of the collapse load that may be given away in silence
HIGHEST = 8.0  # the greatest beta that can be meant as a figure


def shown(value: Any, style: str = ".2f") -> str:
    return "-" if value is None else value if isinstance(value, str) else format(value, style)


def printable(text: str) -> str:
    """Without the control characters by which a title could rewrite the screen."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in text)


def trouble(error: OSError) -> str:
    """What the system refused, in one line."""
    place = Path(str(error.filename or ".")).absolute()
    if FULL.search(str(error)):
        return f"The disk that holds {place.parent if error.filename else place} is full. Free space, and run again."
    return f"{place}: {error.strerror}" if error.filename else str(error)


def quoted(path: str | Path) -> str:
    """As this system's shell needs it."""
    text = os.path.join(".", path) if str(path).startswith("-") else str(path)
    return subprocess.list2cmdline([text]) if os.name == "nt" else shlex.quote(text)


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, *rows):
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        yield "  " + "  ".join([row[0].ljust(widths[0]), *cells[1:]])


def years(count: float) -> str:
    return counted(count, "year")


def status(words: str, conditions: int) -> str:
    return words + f", with {conditions} condition{'s' * (conditions > 1)}" * bool(conditions)


def sentence(verdict: Mapping[str, Any]) -> str:
    target, beta = "" if verdict["target_beta"] is None else f" against {verdict['target_beta']:.3g}", verdict["beta"]
    index = "no index" if beta is None else f"beta above {HIGHEST:g}" if beta > HIGHEST else f"beta = {beta:.2f}"
    words = status(verdict["status"], len(verdict.get("conditions", ())))
    subject = verdict["limit_state"].replace(
        "ultimate", "the ultimate limit state", verdict["limit_state"] == "ultimate"
    )
    return f"{words.capitalize()}: {subject} has {index}{target}, under the loads as given"


def proved(state: Mapping[str, Any]) -> str:
    """Both betas of collapse, and what the lower one rests on."""
    beta, safe, states = state["beta"], state["beta_safe"], counted(state["safe_states"], "safe state")
    least = "no lower bound is" if safe is None else f"beta_safe = {safe:.2f} is"
    return f"beta = {shown(beta)} by the mechanisms found, and {least} proved by {states}"


def rated(rating: Mapping[str, Any]) -> str:
    where = rating["limit_state"] + f" in case {rating['case']}" * bool(rating["case"])
    return f"{_down(rating['rating_factor'], 3)} with partial factors, by {where}"


def weighed(item: Mapping[str, Any]) -> str:
    """One load case's vehicle, and the weight that each basis permits."""
    limits = []
    for key, basis in (("by_code", "the code"), ("by_target", "the target beta")):
        if (own := item.get(key)) and own["weight"]:
            sign = f"; sign {own['sign']:g} t" if own.get("sign") is not None else ""
            details = f"axle {_down(own['axle'], 1)} t; {own['mode']} governs{sign}"
            limits.append(f"{_down(own['weight'], 1)} t by {basis} ({details})")
        elif own:
            limits.append(f"{'no result' if own['weight'] is None else 'nothing'} by {basis}")
    vehicle = f"{QUESTIONS.get(item.get('question', ''), '')}{item['vehicle']}"
    return f"{vehicle}{' in case ' * bool(item['case'])}{item['case']} may weigh {', and '.join(limits)}"


def listed(rows: Sequence[Sequence[str]]) -> list[str]:
    """The situation of a weight or a rating, with its items in a column."""
    width = max((len(item) for item, _ in rows), default=0)
    return [line for item, words in rows for line in folded(f"  {item.ljust(width)}  {words}", width + 4)]


def _down(limit: float, digits: int) -> str:
    return f"{math.floor(limit * 10**digits + 1e-9) / 10**digits:.{digits}f}"


def given_away(collapse: Mapping[str, Any]) -> list[str]:
    """The capacity that the polygon and the mesh leave unused, where it matters, and the key that recovers it."""
    found, gain = [], collapse.get("mesh_cost") or 0
    if (share := collapse["polygon_cost"]) > UNSEEN:
        found.append(f"The polygon gives away {share:.1%} of the load. Set analysis.facets to exact to recover it.")
    if gain > UNSEEN / 2:  # one refinement recovers about half
        shares = " to ".join(
            dict.fromkeys(f"{own:.1%}" for own in (gain, 1 - collapse["lower_exact"] / collapse["upper"]))
        )
        found.append(f"The mesh gives away {shares} of the load. Set analysis.gap to 0.01 to recover it.")
    return found


def other_warnings(summary: Mapping[str, Any]) -> list[str]:
    """Those that are not shown as conditions, whatever the words before them that say where they apply."""
    return [own for own in summary["warnings"] if not own.endswith(tuple(summary["verdict"].get("conditions", ())))]


def folded(line: str, indent: int = 4) -> list[str]:
    """To the terminal's width. Paths stay whole."""
    width = min(shutil.get_terminal_size((117, 0)).columns - 1, 116)
    return textwrap.wrap(line, width, subsequent_indent=" " * indent, break_long_words=False, break_on_hyphens=False)


def wrapped(label: str, texts: Sequence[str]) -> list[str]:
    return [line for text in texts for line in folded(f"  {label}: {text}")]


def describe(summary: Mapping[str, Any], brief: bool = False) -> str:
    """The figures, then the warnings, the verdict and its conditions. In brief, warnings are only counted."""
    warnings, verdict = other_warnings(summary), summary["verdict"]
    lines = [summary["title"], *(() if brief else _figures(summary))]
    if brief and warnings:
        lines.append(f"  {counted(len(warnings), 'warning')} in the report")
    lines += [f"  Warning: {own}" for own in warnings if not brief]
    lines += [f"  {sentence(verdict)}"] if "limit_state" in verdict else []
    lines += [f"  Condition: {own}" for own in verdict.get("conditions", ())]
    lines[1:] = map(worded(summary.get("units", "si")), lines[1:])
    return "\n".join(part for line in lines for part in folded(printable(line)))


def _figures(summary: Mapping[str, Any]) -> list[str]:
    lines = []
    if collapse := summary.get("collapse"):
        bounds = ", ".join(
            f"{n.replace('_', ' ')} {shown(collapse[n], '.4g')}" for n in ("lower", "upper", "yield_line")
        )
        lines.append(f"  Load factor at collapse, at the means: {bounds}")
        lines += [f"  {own}" for own in given_away(collapse)]
    if "critical_position" in summary:
        lines.append(f"  Critical: {summary['critical_position']}")
    if curve := summary.get("curve"):
        columns = {key: column for key, column in COLUMNS.items() if key in curve[0]}
        rows = [[shown(point[key], style) for key, (_, style) in columns.items()] for point in curve]
        lines.append(
            "  Beta of collapse by yield lines, alone and calibrated by the effectivity factor nu "
            "(k_r near 1 confirms it), "
            "and by finite elements, which also prove beta_safe:"
        )
        lines += aligned([heading for heading, _ in columns.values()], rows)
    if "permitted_load_factor" in summary:
        permitted = shown(summary["permitted_load_factor"], ".4g")
        lines.append(f"  Permitted load factor for beta = {summary['target_beta']:g}: {permitted}")
    if "code_rating" in summary:
        lines.append(f"  Rating factor: {rated(summary['code_rating'])}")
        if strips := summary["code_rating"].get("strips"):
            each = ", ".join(f"{_down(own['rating_factor'], 2)} {name}" for name, own in strips.items())
            lines.append(f"  By equivalent strips, in bending: {each}")
    lines += summary.get("rating_table", {}).get("lines", ())
    lines += [f"  Weight: {weighed(own)}" for own in summary.get("weights", ())]
    built_in = summary.get("rating", {})
    if len(built_in) == 1 and built_in["collapse"].get("safe_states") is not None:  # or else the table has it
        lines.append(f"  Collapse under the loads as given: {proved(built_in['collapse'])}")
    if limit_states := (built_in if len(built_in) > 1 else {}) | summary.get("limit_states", {}):
        keys = "beta_form", "beta_sorm", "beta", "beta_safe", "target_beta"
        rows = [[name, *(shown(result.get(key)) for key in keys)] for name, result in limit_states.items()]
        lines += aligned(["limit state", "FORM", "SORM", "beta", "beta_safe", "target"], rows)
    for item in summary.get("solve_for", []):
        lines.append(f"  {item['limit_state']} meets its target at {item['parameter']} = {shown(item['value'], '.4g')}")
    for name, own in summary.get("profile", {}).get("limit_states", {}).items():
        if own["crossing_time"] is not None:
            lines.append(f"  {name} is below its target from t = {own['crossing_time']:.0f} years")
    if sampled := summary.get("sampling"):
        lines.append(f"  Sampling at load factor {sampled['load_factor']:.4g}: beta = {shown(sampled['beta'])}")
    if decision := summary.get("decision"):
        actions = (f"{shown(level['best_safe'])} at {level['load_factor']:g}" for level in decision)
        lines.append(f"  Cheapest safe action: {', '.join(actions)}")
    return lines
