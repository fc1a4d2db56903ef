"""Schema of the slab: its plan, supports and sections."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from slabrel.study.kinds import AnyCase, Line, Model, Number, Point, Polygon, Size, Value
from slabrel.study.section import Beam, LayerName, Section, Steel

EdgeKind = Literal["free", "simple", "bearing", "clamped", "symmetry"]  # a bearing is simple, but cannot pull


class Wall(Model):
    """The wall of a frame. It holds the edge down, and resists a limited moment."""

    moment: Value
    """The hogging moment that it resists."""


OrWall = Annotated[Wall, Tag("<wall>")]
BY_FORM = Discriminator(lambda value: "<wall>" if isinstance(value, dict | Wall) else "<kind>")
Held = Annotated[Annotated[EdgeKind, AnyCase, Tag("<kind>")] | OrWall, BY_FORM]
DrawnHeld = Annotated[Annotated[Literal[EdgeKind, "line"], AnyCase, Tag("<kind>")] | OrWall, BY_FORM]
MeshHeld = Annotated[Annotated[Literal[EdgeKind, "line", "points"], AnyCase, Tag("<kind>")] | OrWall, BY_FORM]


class Zone(Model):
    """A part of the deck with its own section. Give `polygon`, `group` or `layer`."""

    polygon: Polygon | None = None
    """Its corners."""
    group: str | None = None
    """A group of elements in the mesh file."""
    layer: LayerName | None = None
    """A layer of the drawing."""
    section: Section
    """The keys that differ from the slab's section."""

    one_of = "polygon", "group", "layer"


class Support(Model):
    """A support that leaves the slab free to turn. Give `at`, `line` or `layer`."""

    at: Point | None = None
    """A point support, or the centre of a pad."""
    size: Size | None = None
    """The sides of a pad or column, which reacts with a uniform pressure."""
    angle: Number | None = None
    """The direction of the pad's first side."""
    line: Line | None = None
    """A line support, across which the slab runs on."""
    layer: LayerName | None = None
    """A layer of the drawing that holds supports."""
    holds_down: bool = True
    """False for a plain bearing, which cannot pull."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        forms = [[place, *["size", "angle"][:count]] for place in ("at", "layer") for count in range(3)]
        if self.given("at", "layer", "size", "angle", "line") not in (*forms, ["line"]):
            raise ValueError("give {at} for a point, {at, size} for a pad or column, {line}, or {layer}")
        return self


def _stiffness(value: float) -> float:
    if value < 1e4:
        raise ValueError(f"{value:g} is softer than any bearing. Is it in kN/mm? Give kN/m, or type the unit")
    return value


Stiffness = Annotated[Number, AfterValidator(_stiffness)]


class BearingStiffness(Model):
    """Springs under the supports that cannot pull, in the elastic checks."""

    line: Stiffness | None = None
    """The stiffness of each metre of an edge or line support. Default: rigid."""
    pad: Stiffness | None = None
    """The stiffness of each pad or point. Default: rigid."""


class MeshFile(Model):
    """Your own mesh, in place of `outline`, `holes` and `edges`."""

    file: str
    """A gmsh .msh, Abaqus .inp or .vtu file, relative to the study."""
    unit: str | None = None
    """The unit of its coordinates. Default: `m`."""
    groups: dict[str, MeshHeld] = {}
    """The support of each named group of edges or nodes. Other edges are free."""


class DrawingFile(Model):
    """A plan in a DXF file, in place of `outline`, `holes` and `edges`."""

    file: str
    """The file, relative to the study."""
    unit: str | None = None
    """The unit of its coordinates, such as `mm` or `ft`. Default: the file's `$INSUNITS`."""
    axes: Annotated[Literal["world", "user"], AnyCase] | None = None
    """The axes of the study's angles and coordinates: the world's, or the user system saved in the file. Default:
    `world`."""
    origin: Point = (0.0, 0.0)
    """The point of the drawing from which typed coordinates and results are measured."""
    outline: Annotated[LayerName | list[LayerName], Field(min_length=1, max_length=255)]
    """The layer with the one ring around the deck, or a list of layers that share it."""
    holes: LayerName | None = None
    """The layer with a ring around each opening. It may be the outline's layer."""
    edges: dict[LayerName, DrawnHeld] = {}
    """For each layer, the support of the edges that it traces. Other edges are free. With `line`, every line and ring
    on the layer is a wall under the slab."""


class Slab(Model):
    """The deck's plan, supports and sections. Give `outline`, `mesh` or `drawing`."""

    outline: Polygon | None = None
    """The corners of the deck, in either winding."""
    holes: list[Polygon] = []
    """The polygons of openings, whose edges are free."""
    edges: list[Held] | None = None
    """A support or a wall for each side; side i starts at corner i. A `bearing` is simple, but cannot pull. Default:
    all free."""
    mesh: MeshFile | None = None
    """The plan from a mesh file."""
    drawing: DrawingFile | None = None
    """The plan from a drawing."""
    supports: Annotated[list[Support], Field(max_length=200)] = []
    """A list of piers, pads and columns."""
    bearing_stiffness: BearingStiffness | None = None
    """The stiffness of the bearings."""
    section: Section
    """The section outside the zones."""
    zones: dict[str, Zone] = {}
    """Zones by name. Where they overlap, the later wins."""
    beams: Annotated[dict[str, Beam], Field(max_length=100)] = {}
    """Beams by name."""

    @property
    def layers(self) -> list[Steel]:
        """As given, in the slab's own section, its zones and its beams."""
        owners: list[Section | Beam] = [
            self.section,
            *(own.section for own in self.zones.values()),
            *self.beams.values(),
        ]
        links = [own.links.steel for own in owners if own.links]
        return [*(layer for own in owners for layer in own.layers.values() if layer), *links]

    @model_validator(mode="after")
    def _one_plan(self) -> Self:
        if self.mesh and (self.outline or self.holes or self.edges):
            raise ValueError("a mesh file gives the outline, holes and edges; remove those keys, or the mesh")
        if self.drawing and (self.mesh or self.outline or self.holes or self.edges):
            raise ValueError("a drawing gives the outline, holes and edges; remove those keys and any mesh, or it")
        if not (self.mesh or self.drawing or self.outline):
            raise ValueError("outline is missing; add it, a drawing or a mesh file")
        return self
