"""A change for the worse lowers beta, the rating and the weights, unless the answer lists that input as unused.

`make validation` makes every change.
"""

import copy
import json
import re

import pytest
import slabrel
from slabrel.study.schema import Study, json_schema
from slabrel.study.shapes import Place, shape_of, walked
from worse_inputs import CHANGES, NEUTRAL, SPAN, write_tables


def changed(study, changes):
    study = copy.deepcopy(study)
    for key, value in changes.items():
        *path, last = (int(own) if own.isdigit() else own for own in key.split("."))
        part = study
        for name in path:
            part = part[name] if isinstance(part, list) else part.setdefault(name, {})
        part[last] = copy.deepcopy(value)
    return study


def pair(change):
    better = changed(SPAN, change.setting)
    return better, changed(better, {change.key: change.worse})


def test_every_key_of_the_schema_is_changed_or_is_neutral():
    covered = set()
    for change in CHANGES:
        before, after = {}, {}
        for study, found in zip(pair(change), (before, after), strict=True):

            def note(data, place, found=found):
                found[place.key] = f"{place.owner}.{place.field}", data
                return data

            walked(study, Place((), shape_of(Study)), note)
        for key, (name, data) in after.items():
            is_new = key not in before and ".".join(map(str, key)) != change.key and key[:-1] not in before
            covered |= {name} if not is_new and before.get(key, (name, None))[1] != data else set()
    schema, neutral = json_schema(), " ".join(NEUTRAL.values()).split()
    keys = {f"{name}.{key}" for name, own in ({"Study": schema} | schema["$defs"]).items() for key in own["properties"]}
    assert {
        key for key in keys - covered if not {key, key.split(".")[0], "*." + key.split(".")[1]} & {*neutral}
    } == set()
    assert {own for own in neutral if "*" not in own} <= keys | schema["$defs"].keys()


def answers(study, limit_state):
    """Each with what it lists as unused. A weight is compared by its factor on the vehicle."""
    beta = slabrel.reliability(study, limit_state or slabrel.load_study(study).checks.overall)
    rating, weight = slabrel.rate(study), slabrel.permit(study)
    found = {"beta": (beta["beta"], beta["unused"]), "rating": (rating["rating_factor"], rating["unused"])}
    found |= {own: (weight[f"scale_by_{own}"].min(), weight[f"unused_by_{own}"][0]) for own in ("code", "target")}
    return {name: (float(value), json.loads(unused.item())) for name, (value, unused) in found.items()}


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.key)
@pytest.mark.validation
def test_a_change_for_the_worse_lowers_each_answer_that_uses_it(change, tmp_path, monkeypatch):
    write_tables(tmp_path)
    monkeypatch.chdir(tmp_path)
    before, after = (answers(study, change.limit_state) for study in pair(change))
    wrong = {}
    for name, (value, unused) in after.items():
        listed = [re.sub(r"\[(\d+)\]", r".\1", own) for own in (*unused, *before[name][1])]
        is_unused = any(f"{change.key}.".startswith(f"{own}.") for own in listed)
        if not (value == pytest.approx(before[name][0], rel=1e-3) if is_unused else value < 0.999 * before[name][0]):
            wrong[name] = round(before[name][0], 4), round(value, 4), is_unused
    assert not wrong
