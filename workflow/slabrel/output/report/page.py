"""report.html: one file that needs nothing else, with each of its tables as CSV beside it."""

import base64
import io
import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from PIL import Image

from slabrel.output.customary import worded
from slabrel.output.explanations import explanation_of
from slabrel.output.parts import Section, Table, columns
from slabrel.output.report.calculations import calculations
from slabrel.output.report.carrying import carrying
from slabrel.output.report.customary import section_in_us
from slabrel.output.report.findings import findings
from slabrel.output.report.inputs import inputs
from slabrel.output.report.template import render
from slabrel.output.sheets import governing_sheet, what_helps
from slabrel.output.summary import summarise
from slabrel.output.terminal import given_away, other_warnings, proved, quoted, rated, sentence, weighed, years
from slabrel.output.values import Results
from slabrel.store.files import write_text
from slabrel.store.provenance import versions
from slabrel.study.analysis import COLLAPSE
from slabrel.study.schema import Study


def write_report(study: Study, results: Results, folder: Path, provenance: Mapping[str, Any]) -> None:
    summary = summarise(study, results)
    sections = [
        *inputs(study, results),
        *carrying(study, results, summary),
        *findings(study, results, summary),
        *calculations(results),
        _provenance(provenance),
    ]
    verdict = summary["verdict"]
    facts = [["Title", summary["title"]]]
    facts += [["Verdict", sentence(verdict) if "limit_state" in verdict else "There is no reliability analysis"]]
    sheet = governing_sheet(study, results)
    facts += _facts(study, summary, what_helps(sheet) if sheet else "")
    words = worded(study.analysis.units)
    facts[1:] = [[item, words(own)] for item, own in facts[1:]]
    explained = {words(own): explanation_of(own) for own in (*verdict["conditions"], *summary["warnings"])}
    verdict["conditions"], summary["warnings"] = (
        list(map(words, own)) for own in (verdict["conditions"], summary["warnings"])
    )
    sections = list(map(section_in_us, sections)) if study.analysis.units == "us" else sections
    (folder / "tables").mkdir(exist_ok=True)
    stated = [["Condition", own] for own in verdict["conditions"]] + [
        ["Assumed", own] for own in summary["assumptions"]
    ]
    tables = [
        Table("verdict", "", columns("Item | Value"), facts + stated),
        *(t for own in sections for t in own.tables),
    ]
    for table in tables:
        if table.rows:
            table.write_csv(folder / "tables" / f"{table.name}.csv")

    def figures(section: Section) -> list[tuple[str, str]]:
        return [_embedded(path) for name in section.figures for path in sorted(folder.glob(f"figures/{name}.png"))]

    candidates = [sheet["name"], *_mechanisms(results)] if sheet else []
    first = next((name for name in candidates if (folder / f"figures/{name}.png").exists()), "deck")
    if first != "deck":
        sections[0] = replace(sections[0], figures=["deck", *sections[0].figures])
    shown = {"title": summary["title"], "summary": summary, "facts": facts[1:], "sections": sections}
    shown["explained"] = explained
    page = render(
        "report.html", figures=figures, warnings=other_warnings(summary), first=Section("", figures=[first]), **shown
    )
    write_text(folder / "report.html", page)


def _mechanisms(results: Results) -> list[str]:
    """The figures of collapse: under its own traffic if there is any, and at the means."""
    pictured: Any = results["rating"].get("picture_limit_state", []) if "rating" in results else []
    return [*(f"governing_{count:03d}" for count, own in enumerate(pictured, 1) if own == COLLAPSE), "mechanism"]


def _facts(study: Study, summary: Mapping[str, Any], helps: str) -> list[list[str]]:
    verdict, facts = summary["verdict"], []
    if "permitted_load_factor" in summary:
        factor, basis = (
            summary["permitted_load_factor"],
            " and ".join(study.checks.series).replace(" and", ",", len(study.checks.series) == 3),
        )
        text = "none; see the warnings" if factor is None else f"{factor:.4g} times the variable loads, against {basis}"
        facts.append(["Permitted load", text])
    facts += [["Permitted weight", weighed(own)] for own in summary.get("weights", ())]
    if "permitted_load_factor" in summary and "weights" not in summary:
        text = "Not calculated, since the loads name no vehicle."
        if study.loads.every_traffic:
            name = quoted(study.source.files[0].name)
            text += f' For a sign, run: slabrel permit {name} "lorry 3 axles" --question sign'
        facts.append(["Permitted weight", text])
    if "code_rating" in summary:
        facts.append(["Rating factor", rated(summary["code_rating"])])
    if table := summary.get("rating_table"):
        least = min(table["vehicles"], key=lambda name: table["vehicles"][name]["rating_factor"])
        posted = [name for name, own in table["vehicles"].items() if own["posting"] is not None]
        text = f"{least} rates least, at {math.floor(100 * table['vehicles'][least]['rating_factor']) / 100:.2f}"
        facts.append(
            [
                f"By {table['code'] or 'the code'}",
                text + f". A posting is needed for {', '.join(posted)}" * bool(posted),
            ]
        )
    if "limit_state" in verdict:
        variables = ", ".join(f"{name} ({alpha:+.2f})" for name, alpha in verdict["variables"].items())
        age = f", at an age of {study.life.age:g} years" if study.life else ""
        facts += [["Governing mode", verdict["mode"]], ["Variables that matter (alpha)", variables or "unknown"]]
        if (collapse := summary.get("rating", {}).get("collapse", {})).get("safe_states") is not None:
            facts.append(["Collapse, from both sides", proved(collapse)])
        facts.append(["Reference period", f"{years(study.analysis.reference_period)}{age}"])
        if missed := _also_missed(summary):
            facts.append(["Also missing its target", missed])
        crossings = summary.get("profile", {}).get("limit_states", {}).items()
        if times := [
            f"{name} from an age of {t:.0f} years" for name, own in crossings if (t := own["crossing_time"]) is not None
        ]:
            facts.append(["Below its target", ", ".join(times)])
    elif "collapse" in summary:
        facts.append(["Load factor at collapse", "{lower:.4g} to {upper:.4g}".format(**summary["collapse"])])
    facts += [["What would help most", helps]] * bool(helps)
    if unused := given_away(summary["collapse"]) if "collapse" in summary else []:
        facts.append(["Capacity not used", " ".join(unused)])
    facts.append(["Not checked", ", ".join(verdict["not_checked"])])
    count = len(other_warnings(summary))
    return facts + [["Warnings", f"{count}, listed after the contents"]] * bool(count)


def _also_missed(summary: Mapping[str, Any]) -> str:
    states = summary.get("rating", {}) | summary.get("limit_states", {})
    return "; ".join(
        f"{name.replace('_', ' ')}, with beta = {own['beta']:.2f} against {own['target_beta']:.3g}"
        for name, own in states.items()
        if name != summary["verdict"]["limit_state"] and None not in (own["beta"], own.get("target_beta"))
        if own["beta"] < own["target_beta"]
    )


def study_page(study: Study) -> str:
    """Its inputs as understood, for a notebook."""
    tables = [table for section in inputs(study, {}) for table in section.tables if table.rows]
    return render("study.html", title=study.title or "Study", tables=tables)


def _embedded(path: Path) -> tuple[str, str]:
    content = path.read_bytes()
    return base64.b64encode(content).decode(), str(Image.open(io.BytesIO(content)).info.get("Description", ""))


def _provenance(record: Mapping[str, Any]) -> Section:
    rows = [[f"SHA-256 of {name}", digest] for name, digest in record["files"].items()]
    rows += [["Software", ", ".join(f"{name} {version}" for name, version in versions().items())]]
    rows += [["Hash of the code", record["code"]], ["Fingerprint", record["fingerprint"]], ["Seed", record["seed"]]]
    return Section(
        "Provenance", (), [Table("provenance", "What this was computed from", columns("Item | Value"), rows)]
    )
