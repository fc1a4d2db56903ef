"""A rating table as plain data, and as the columns of the report, the terminal and a stock's CSV file."""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import xarray as xr

from slabrel.output.customary import UNITS, worded
from slabrel.output.parts import Table, columns
from slabrel.output.terminal import aligned, folded
from slabrel.output.values import number, rows, word

NUMBERS = {"rating_factor": "rating_factor", "weight": "vehicle_weight", "rated_weight": "rated_weight"}
NUMBERS |= {"bending": "bending_factor", "strip": "strip_factor", "posting": "posting"}
WORDS = {"limit_state": "governing_check", "case": "governing_case", "place": "place"}
Rated = Mapping[str, Any]


def as_data(result: xr.Dataset) -> dict[str, Any]:
    """Weights are in tonnes."""
    vehicles = {
        name: {key: number(row, own) for key, own in NUMBERS.items()}
        | {key: word(row, own) for key, own in WORDS.items()}
        for name, row in rows(result, "rated_vehicle")
    }
    conditions = json.loads(result.attrs["conditions"])
    return {"code": result.attrs["code"], "vehicles": vehicles, "conditions": conditions}


def table_of(data: Rated, units: str) -> Table:
    """Every limit is rounded down."""
    unit, factor = UNITS["t"] if units == "us" else ("t", 1.0)
    header = columns(f"Vehicle | Weight ({unit})=.1f | Rating factor=.2f | Rating ({unit})=.1f | Posting ({unit})=.0f")
    header |= columns("Governs | In bending=.2f | By strips=.2f | Where")
    found = []
    for name, own in data["vehicles"].items():
        weights = (
            own["weight"] and round(own["weight"] * factor, 1),
            _down(own["rated_weight"], 1, factor),
            _down(own["posting"], 0, factor),
        )
        where = "; ".join(filter(None, [own["case"] * (not own["place"].startswith("case ")), own["place"]]))
        found.append([name, weights[0], _down(own["rating_factor"], 2), *weights[1:], own["limit_state"]])
        found[-1] += [_down(own["bending"], 2), _down(own["strip"], 2), worded(units)(where)]
    return Table("rating_table", "Rating for each vehicle" + f", by {data['code']}" * bool(data["code"]), header, found)


def _down(value: float | None, digits: int, factor: float = 1.0) -> float | None:
    return None if value is None else math.floor(value * factor * 10**digits + 1e-9) / 10**digits


def as_lines(data: Rated, units: str) -> Iterator[str]:
    """For the terminal, without the places."""
    table = table_of(data, units)
    header, cells = replace(table, rows=[[*row[:-1], None] for row in table.rows]).shown()
    yield from folded(f"  {table.caption}:")
    yield from aligned(
        [text for text, _ in header], [[text.replace("\N{EN DASH}", "-") for text, _ in row] for row in cells]
    )


def of_the_stock(bridges: Sequence[tuple[str, Rated, str]]) -> Table:
    """From each study's name, data and units. It is in US units if all of them are."""
    units = "us" if all(own == "us" for *_, own in bridges) else "si"
    tables = [(name, data, table_of(data, units)) for name, data, _ in bridges]
    found = [
        [name, data["code"], *row, " ".join(data["conditions"])] for name, data, table in tables for row in table.rows
    ]
    return Table("ratings", "", {"Study": "", "Code": ""} | tables[0][2].header | {"Conditions": ""}, found)
