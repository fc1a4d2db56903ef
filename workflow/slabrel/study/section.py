"""Schema of what the slab is made of: its concrete, its layers of bars, and its beams."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from slabrel.study.kinds import AnyCase, Line, Misplaced, Model, Number, Point, Polygon, Positive, Value
from slabrel.study.life import Deterioration

# The ways to give a layer's capacity, each with the keys that it needs.
CAPACITY_FORMS = {"moment": ("moment",), "force": ("force",), "area": ("area", "fy")}
CAPACITY_FORMS["spacing"] = "diameter", "spacing", "fy"
BY_THE_CODE = "en 1992"
# YAML reads a layer such as 0 as a number.
LayerName = Annotated[str, BeforeValidator(lambda name: str(name) if type(name) is int else name)]


class DrawnExtent(Model):
    """An extent from the drawing."""

    layer: LayerName
    """The layer that holds its rings."""


def _extent_form(value: Any) -> str:
    if isinstance(value, dict | DrawnExtent):
        return "<drawn>"
    nested = isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple) and value[0]
    return "<several>" if nested and isinstance(value[0][0], list | tuple) else "<one>"


Extent = Annotated[
    Annotated[Polygon, Tag("<one>")]
    | Annotated[list[Polygon], Field(max_length=200), Tag("<several>")]
    | Annotated[DrawnExtent, Tag("<drawn>")],
    Discriminator(_extent_form),
]
Length = Annotated[Number, Field(ge=0)]
Anchorage = Annotated[
    Annotated[Length, Tag("<length>")] | Annotated[Literal["en 1992"], Tag("<code>")],
    Discriminator(lambda value: "<code>" if isinstance(value, str) and value.lower().startswith("e") else "<length>"),
]


def _station(value: Any) -> Any:
    if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != 2:
        raise ValueError("give each station as [m along the line, mm of thickness]")
    return value


class Stations(Model):
    """A thickness that is linear between stations, and constant beyond the outer ones."""

    line: Annotated[list[Point], Field(min_length=2, max_length=2)]
    """Two points. Stations are measured from the first towards the second."""
    stations: Annotated[
        list[Annotated[tuple[Number, Value], BeforeValidator(_station)]], Field(min_length=2, max_length=100)
    ]
    """A list of `[m along the line, mm of thickness]`, in order."""
    angle: Number | None = None
    """The direction of the lines of equal thickness. Default: square to the line."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.line[0] == self.line[1]:
            raise Misplaced("line", "its two points are the same; give the start and the end of the line")
        for (before, _), (after, _) in pairwise(self.stations):
            if after < before:
                message = f"{after:g} m comes after {before:g} m; list the stations in order along the line, as [m, mm]"
                raise Misplaced("stations", message)
        return self


Thickness = Annotated[
    Annotated[Value, Tag("<value>")] | Annotated[Stations, Tag("<stations>")],
    Discriminator(lambda value: "<stations>" if isinstance(value, dict | Stations) else "<value>"),
]


class Steel(Model):
    """The keys that the layers of the slab and of a beam share."""

    face: Annotated[Literal["bottom", "top"], AnyCase] | None = None
    """The face in which the bars lie."""
    diameter: Value | None = None
    """The bars' diameter."""
    fy: Value | None = None
    """The yield strength."""
    depth: Value | None = None
    """The effective depth."""
    cover: Value | None = None
    """In place of `depth`: the cover to the bar's surface if it has a diameter, and else to its centre."""
    deterioration: Deterioration | None = None
    """Corrosion. It needs `diameter` and the study's `life`."""
    anchorage: Anchorage | None = None
    """The length over which a bar's force builds up, or the code that gives it. Default: `en 1992`."""
    shift: Length | None = None
    """The length from a bar's end to where it begins to count, for the shift of the tension line. Default: the
    effective depth."""
    bars: Annotated[Literal["ribbed", "plain"], AnyCase] | None = None
    """The bars' surface, for anchorage and cracks. Default: `ribbed`."""
    ends: Annotated[Literal["straight", "hooked"], AnyCase] | None = None
    """The bars' ends, for anchorage. Default: `straight`."""

    def _only_one(self, *rivals: str) -> None:
        for given in (self.given(*rivals), self.given("depth", "cover")):
            if len(given) > 1:
                raise ValueError(f"give only one of {' and '.join(given)}")


class Layer(Steel):
    """Parallel bars with a `face` and an `angle`. Give `moment`; `force`; `area` and `fy`; or `diameter`, `spacing` and
    `fy`. All but the first need `depth` or `cover`."""

    angle: Number | None = None
    """The direction of the bars."""
    moment: Value | None = None
    """The yield moment."""
    force: Value | None = None
    """The yield force."""
    area: Value | None = None
    """The area of steel."""
    spacing: Value | None = None
    """The bars' spacing."""
    extent: Extent | None = None
    """Where the bars exist: a polygon, a list of polygons, or `{layer: NAME}`. Default: the whole deck or zone."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._only_one(*CAPACITY_FORMS)
        return self

    def changed(self, change: "Layer") -> "Layer":
        """This layer with a zone's changes. A new way to give the capacity or the depth displaces the old."""
        displaced = [key for rivals in (CAPACITY_FORMS, ("depth", "cover")) if change.given(*rivals) for key in rivals]
        return self.model_copy(update=dict.fromkeys(displaced) | {k: v for k, v in change if v is not None})


Spacing = Annotated[
    Annotated[Value, Tag("<value>")] | Annotated[tuple[Value, Value], Tag("<pair>")],
    Discriminator(lambda value: "<pair>" if isinstance(value, list | tuple) else "<value>"),
]


class Links(Model):
    """Upright shear reinforcement."""

    diameter: Value
    """The diameter of a leg."""
    spacing: Spacing
    """`[along, across]` between single legs. A beam may give only the spacing along it."""
    legs: Positive | None = None
    """The number of legs across a beam that gives one spacing. Default: 2."""
    fy: Value
    """The yield strength."""
    cover: Value | None = None
    """The cover, for corrosion."""
    deterioration: Deterioration | None = None
    """Corrosion of the links."""

    @property
    def steel(self) -> Steel:
        return Steel(diameter=self.diameter, cover=self.cover, deterioration=self.deterioration)

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.legs and isinstance(self.spacing, tuple):
            raise Misplaced("legs", "the spacing across already gives the legs; remove this, or give one spacing")
        return self


OrNone = Annotated[
    Annotated[Links, Tag("<links>")] | Annotated[Literal[False], Tag("<none>")],
    Discriminator(lambda value: "<none>" if value is False else "<links>"),
]


class Section(Model):
    """The concrete and its reinforcement."""

    fc: Value | None = None
    """The strength of the stress block."""
    fcu: Value | None = None
    """The cube strength, for the shear formula `thoft-christensen`."""
    fct: Value | None = None
    """The tensile strength, for cracks."""
    Ec: Value | None = None
    """The concrete's modulus, for cracks, deflection and elastic bearings."""
    tensile_strength: Value | None = None
    """Lets a face without any steel resist this stress times `thickness^2 / 6`."""
    thickness: Thickness | None = None
    """One thickness, or one that varies."""
    layers: dict[str, Layer | None] = {}
    """Layers of bars by name. In a zone, `null` removes the slab's layer."""
    links: OrNone | None = None
    """They count in shear, but not in punching. In a zone, `false` or `null` removes the slab's."""

    @model_validator(mode="before")
    @classmethod
    def _null_removes_links(cls, data: Any) -> Any:
        """But a mapping with every key, as a study dumps it, has None for links that are not given."""
        is_null = isinstance(data, dict) and data.get("links", 0) is None and data.keys() != cls.model_fields.keys()
        return data | {"links": False} if is_null else data

    def changed(self, change: "Section") -> "Section":
        """This section with a zone's changes."""
        layers = dict(self.layers)
        for name, layer in change.layers.items():
            old = layers.get(name)
            layers[name] = old.changed(layer) if old and layer else layer
        return self.model_copy(update={k: v for k, v in change if v is not None} | {"layers": layers})


class BeamLayer(Steel):
    """Bars along a beam. Give `face`, and either `moment` or `count`, `diameter`, `fy` and `depth` or `cover`."""

    moment: Value | None = None
    """The yield moment of the whole layer."""
    count: Value | None = None
    """The number of bars."""
    extent: Point | None = None
    """`[from, to]` along the beam's line. Default: the whole beam."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        self._only_one("moment", "count")
        if self.extent and self.extent[0] >= self.extent[1]:
            raise Misplaced("extent", "give where the bars begin and then where they end, in m along the beam's line")
        return self


class Beam(Model):
    """A strip of the deck with bars of its own, which add to the slab's."""

    line: Line
    """Its centre line, which may bend by up to 45 degrees at a point."""
    width: Annotated[Number, Field(ge=0.05)]
    """Its width."""
    thickness: Thickness | None = None
    """Its overall depth, with the slab. Default: the slab's."""
    layers: Annotated[dict[str, BeamLayer], Field(min_length=1)]
    """Layers of bars by name."""
    links: Links | None = None
    """Its shear reinforcement."""
