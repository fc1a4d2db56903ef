"""The section of a report in which a checker can repeat each check on paper."""

from collections.abc import Iterator

from slabrel.output.parts import Section, Table, columns
from slabrel.output.sheets import Record, sheets, what_helps
from slabrel.output.values import Results

PURPOSES = {"beta": "for beta", "code": "for the code rating"}
INTRODUCTION = (
    "Each sheet is for the place and the traffic that govern one check. A row without a formula is a value that is put "
    "in. Work down a column with the numbers as printed, in the units shown. In the last column the check is just met."
)


def calculations(results: Results) -> Iterator[Section]:
    for count, sheet in enumerate(sheets(results)):
        name = "the " * sheet["check"].endswith("strip") + sheet["check"].replace("_", " ")
        title = f"Calculation of {name}, {PURPOSES[sheet['purpose']]}"
        header = columns("Symbol | Meaning | Formula | Unit") | dict.fromkeys(sheet["columns"], ".5g")
        tables = [
            Table(f"{sheet['name']}_basis", "What is checked", columns("Item | As assessed"), list(_basis(sheet)))
        ]
        tables.append(Table(sheet["name"], "Step by step", header, sheet["rows"]))
        yield Section(title, [INTRODUCTION] * (not count), tables, [sheet["name"]])


def _basis(sheet: Record) -> Iterator[list[str]]:
    rows = {own[0]: own for own in sheet["rows"]}
    facts = {"Place": sheet["place"], "Traffic": sheet["traffic"], "Source": sheet["source"]}
    yield from ([item, text] for item, text in facts.items() if text)
    yield ["Load effect", " ".join(sheet["basis"])]
    demand, resistance = rows[sheet["demand"]], rows[sheet["resistance"]]
    for heading, acting, resisting in zip(sheet["columns"], demand[4:], resistance[4:], strict=True):
        if acting is not None and resisting is not None:
            ratio = f", a ratio of {acting / resisting:.3f}" if resisting > 0 else ""
            yield [heading, f"{demand[0]} = {acting:.4g} against {resistance[0]} = {resisting:.4g} {demand[3]}{ratio}"]
    if helps := what_helps(sheet):
        yield ["What would help", helps]
