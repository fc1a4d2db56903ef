"""Vehicles by name: from the user's files, from the study's code, and from the file that comes with slabrel."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from slabrel.study.codes import DATA, KEY, resolved
from slabrel.study.reading import Key, Source, read
from slabrel.text import squeezed

Listed = tuple[dict[str, Any], Source, Key]  # vehicles, with the file and the key under which they stand


def _listed(path: Path, source: Source) -> Listed:
    data = read(path, source)[0]
    if data.get("format") != 1 or not isinstance(data.get("vehicles"), dict):
        raise source.error((), "a file of vehicles has 'format: 1', and then 'vehicles' as in a study")
    return data["vehicles"], source, ("vehicles",)


shipped = cache(lambda: _listed(DATA / "vehicles.yaml", Source()))


def _values(data: Any, *keys: str) -> Iterator[Any]:
    """The value of every one of these keys."""
    for key, own in data.items() if isinstance(data, Mapping) else enumerate(data) if isinstance(data, list) else ():
        yield from [own] * (key in keys)
        yield from _values(own, *keys)


def _of_the_code(data: dict[str, Any]) -> dict[str, Any]:
    with suppress(ValueError, AttributeError, TypeError):  # the schema says what is wrong
        return dict(resolved(data[KEY[0]].get(KEY[1])).get("vehicles") or {}) if KEY[0] in data else {}
    return {}


def with_vehicles(data: dict[str, Any], source: Source) -> dict[str, Any]:
    """With each vehicle that the study names but does not define; and if it has a carriageway, those of its code."""
    own, files, lists = data.get("vehicles") or {}, data.get("vehicle_files") or [], list[Listed]()
    if not (isinstance(own, Mapping) and isinstance(files, list)):
        return data
    for index, name in enumerate(files):
        lists.append(_listed(source.data_file(("vehicle_files", index), str(name)), Source(respell=source.respell)))
    code = _of_the_code(data)
    if defined := {name: item for name, item in code.items() if isinstance(item, Mapping)}:
        lists.append((defined, source, (*KEY, "vehicles")))
        factors = {**data[KEY[0]][KEY[1]], "vehicles": code | dict.fromkeys(defined)}
        data = data | {KEY[0]: {**data[KEY[0]], KEY[1]: factors}}
    others = {squeezed(str(name)): item for name, item in code.items() if isinstance(item, str)}
    has_carriageway, added = any(_values(data.get("loads"), "carriageway")), dict[str, Any]()
    wanted = [*_values([data.get("loads"), data.get("evidence")], "vehicle"), *_values(own, "over_piers")]
    wanted += [name for name in code if all(squeezed(str(name)) != squeezed(str(o)) for o in wanted)] * has_carriageway
    for name in wanted:
        if isinstance(name, str) and name not in own and name not in added:
            asked = [(item, name) for item in lists]
            asked += [(item, others.get(squeezed(name), name)) for item in (*lists, shipped())]
            found = ((key, *item) for item, word in asked for key in item[0] if squeezed(str(key)) == squeezed(word))
            for key, vehicles, origin, place in list(found)[:1]:
                added[name], depth = vehicles[key], len(place) + 1
                wanted += list(_values([vehicles[key]], "over_piers")) * has_carriageway
                places = [pair for pair in origin.places.items() if pair[0][:depth] == (*place, key)]
                source.places |= {("vehicles", name, *inner[depth:]): line for inner, line in places}
    return data | {"vehicles": {**own, **added}} if added else data
