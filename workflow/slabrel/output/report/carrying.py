"""The sections of a report on what the bridge may carry: the ladder, the code rating, weights and measured traffic."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import xarray as xr

from slabrel.output.parts import Section, Table, columns
from slabrel.output.rating_table import table_of
from slabrel.output.terminal import years
from slabrel.output.values import Results
from slabrel.study.schema import Study

BASES = {"by_code": "code rating", "by_target": "target beta"}
SITUATION = columns("Item | As assessed")


def carrying(study: Study, results: Results, summary: Mapping[str, Any]) -> Iterator[Section]:
    if "rating_table" in summary:
        text = (
            "The rating factor is the least of all checks, on the whole slab. A vehicle that rates under 1 is posted "
            "where the code has a formula for that. Compare the rating by strips with the figure on file."
        )
        yield Section("Rating table", [text], [table_of(summary["rating_table"], study.analysis.units)])
    if "code" in results:
        yield _code(results["code"], summary)
    if "weights" in summary:
        yield _weights(summary["weights"])
    if "measured" in results:
        yield _measured(study, results["measured"])


def _weights(items: Sequence[Mapping[str, Any]]) -> Section:
    rows = [
        [item["case"], item["vehicle"], item["weight"], basis, *item[key].values()]
        for item in items
        for key, basis in BASES.items()
        if key in item
    ]
    header = columns("Case | Vehicle | As given, t=.1f | By | Factor=.3f | Gross, t=.2f | Axle, t=.2f | Governed by")
    tables = [Table("weights", "Gross weight and heaviest axle", header | columns("Sign, t=g"), rows)]
    for count, item in enumerate(items, 1):
        caption = "What stands on the bridge" + f" in case {item['case']}" * bool(item["case"])
        tables.append(Table(f"weight_situation_{count}", caption, SITUATION, item["situation"]))
    return Section(
        "Permitted weights", ["The vehicle's axles grow together. Weights are static."], tables, ["weight_*"]
    )


def _code(result: xr.Dataset, summary: Mapping[str, Any]) -> Section:
    steps = [[own["step"].capitalize(), own["bending"], own["load_factor"]] for own in summary["ladder"]]
    header = columns("Step | In bending=.3f | In all checks=.3f")
    tables = [Table("ladder", "The factor on the variable loads that each step permits", header, steps)]
    cases = summary["code_rating"]["cases"].items()
    rows = [[case, name, *own.values()] for case, checks in cases for name, own in checks.items()]
    tables.append(Table("code_rating", "Rating factors", columns("Case | Check | Factor=.3f | Where"), rows))
    strips = [[name, *own.values()] for name, own in summary["code_rating"].get("strips", {}).items()]
    header = columns("Strip | Factor=.3f | Where")
    tables.append(Table("strip_rating", "The conventional rating in bending, by equivalent strips", header, strips))
    used = zip(*(result[name].values.tolist() for name in ("rated_variable", "characteristic", "basis")), strict=True)
    tables.append(Table("characteristic", "Characteristic values", columns("Variable | Value=.5g | Basis"), list(used)))
    rows = [row for row in summary["code_rating"]["situation"] if row[0] != "Characteristic values"]
    tables.insert(3, Table("rating_situation", "What stands on the bridge", SITUATION, rows))
    text = ["The loads as given are carried where the factor is 1 or more. The elastic step ends at first yield."]
    text += ["A ductile slab carries more than that, so a low elastic factor tells of cracks, and not of collapse."]
    text += ["Tests of a variable that has no prior count in every step."] * ("evidence" in summary)
    return Section("From the code rating to reliability", text, tables, ["rating"])


def _measured(study: Study, result: xr.Dataset) -> Section:
    shares = (result[name].values.tolist() for name in ("surface", "share_in_period", "share_in_1000_years"))
    rows = [[name, period[1], period[0], period[2], far[1]] for name, period, far in zip(*shares, strict=True)]
    header = columns("Influence surface | Mean=.3f | 90 %: from=.3f | to=.3f | Once in 1,000 years=.3f")
    caption = f"The greatest static load of {years(study.analysis.reference_period)}, as a share of the study's traffic"
    dropped = zip(*(result[name].values.tolist() for name in ("rule", "vehicles_dropped", "dropped_rows")), strict=True)
    header_2, kept = columns("Rule | Vehicles=d | First rows"), [row for row in dropped if row[1]]
    text = (
        f"Of {int(result['vehicles_read'])} vehicles, {int(result['vehicles_used'])} in {result.sizes['week']} full "
        f"weeks were run over the surfaces. {result['measured_variable'].item()} takes the distribution of the worst: "
        f"{result['governing_surface'].item()}."
    )
    tables = [Table("measured", caption, header, rows), Table("dropped", "Left out", header_2, kept)]
    return Section("Measured traffic", [text], tables, ["measured"])
