"""The building file: storeys, members, materials, quantities and prices."""

import itertools
import re
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from pbee.reliability.variables.variable import Variable, always_positive, never_negative
from pbee.structure.buildings.hinges.backbone import Scatter
from pbee.structure.buildings.occupancy import Occupancy
from pbee.structure.buildings.sections import EitherSection, Shape
from pbee.support.toml import Count, Document, Name, NotNegative, Number, Positive, Table, suggest

MOST_STOREYS = 80
MOST_MEMBERS = 3000


def _storey_numbers(value: Any) -> Any:
    """Storeys are written 3, "4-13" or [1, 3, 5]."""
    if isinstance(value, str):
        match = re.fullmatch(r"\s*(\d{1,3})\s*(?:[-\u2013]+\s*(\d{1,3})\s*)?", value)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ValueError(f'{value!r} names no storeys. Write them as 3, "4-13" or [1, 3, 5]')
        return tuple(range(int(match[1]), int(match[2] or match[1]) + 1))
    return (value,) if isinstance(value, int) else value


StoreyNumbers = Annotated[
    tuple[Annotated[Count, Field(le=MOST_STOREYS)], ...], BeforeValidator(_storey_numbers), Field(min_length=1)
]
PositiveVariable = Annotated[Variable, AfterValidator(always_positive)]
RotationCapacity = Annotated[Positive, Field(le=0.3)]
Point = tuple[Number, Number]
Fraction = Annotated[NotNegative, Field(le=1)]
Year = Annotated[Count, Field(ge=1900, le=2200)]


class Materials(Table):
    """Concrete as OpenSees's Concrete01, and steel as its Steel01."""

    concrete_strength: PositiveVariable | None = None
    concrete_strain: PositiveVariable | None = None
    steel_yield: PositiveVariable
    steel_modulus: PositiveVariable
    steel_hardening: Annotated[Variable, AfterValidator(never_negative)]
    crushing_strain_ratio: Annotated[Number, Field(gt=1)] = 7.5
    residual_strength_ratio: Annotated[Fraction, Field(gt=0)] = 0.8
    unloading_degradation: Annotated[NotNegative, Field(le=0.5)] = 0.05
    capacity_scatter: Annotated[NotNegative, Field(le=2)] | None = None
    """Multiplies the published scatter of capacities that follow from members' details. None is 1."""

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        for name, low, high, unit in (
            ("concrete_strength", 5e6, 3e8, "in pascals, such as 35e6"),
            ("concrete_strain", 5e-4, 0.02, "as a ratio, such as 0.002"),
            ("steel_yield", 1e8, 2e9, "in pascals, such as 400e6"),
            ("steel_modulus", 2e10, 4e11, "in pascals, such as 200e9"),
            ("steel_hardening", 0, 0.2, "as a ratio, such as 0.02"),
        ):
            if (given := getattr(self, name)) and not low <= given.mean <= high:
                raise ValueError(f"{name} is {given.mean:g}, outside {low:g} to {high:g}. Give it {unit}")
        return self

    def variables(self) -> dict[str, Variable]:
        return {name: value for name, value in self if isinstance(value, Variable)}


class Storeys(Table):
    """Storeys that are alike, each with the floor on top of it."""

    storeys: StoreyNumbers
    height: Annotated[Positive, Field(le=30)]
    mass: Name
    plan: tuple[Annotated[Positive, Field(le=500)], Annotated[Positive, Field(le=500)]]
    centre: Point = (0.0, 0.0)


class Line(Table):
    """Where a wall or column stands, and its part of each floor's weight, relative to the other lines'."""

    at: Point
    tributary_area: NotNegative


class Members(Table):
    storeys: StoreyNumbers
    section: Name
    model: Literal["fibre", "hysteretic", "elastic", "hinged"]
    stiffness_damping: bool = True
    replacement_cost: NotNegative
    rotation_capacity: RotationCapacity | None = None

    @model_validator(mode="after")
    def _check_damage(self) -> Self:
        if self.model == "elastic" and self.rotation_capacity is not None:
            raise ValueError("an elastic member takes no damage. Remove rotation_capacity, or change the model")
        return self


class Columns(Members):
    lines: Annotated[tuple[Name, ...], Field(min_length=1)]
    elements: Annotated[Count, Field(le=16)] = 1


class Walls(Columns):
    model: Literal["fibre", "hysteretic", "elastic"]
    # The shear spring sits between two elements.
    elements: Annotated[Count, Field(ge=2, le=16)] = 2


class Span(Table):
    """A beam between two lines. It is rigid from each line to its face, if `faces` are given."""

    lines: tuple[Name, Name]
    faces: tuple[Point, Point] | None = None


class Beams(Members):
    # No fibres: a rigid floor would lock them axially, and could double the beam's strength.
    model: Literal["hysteretic", "elastic", "hinged"]
    spans: Annotated[tuple[Span, ...], Field(min_length=1)]


class Quantity(Table):
    storeys: StoreyNumbers
    each: NotNegative


class Component(Table):
    """A non-structural category. Its demand is a drift ratio, or an acceleration in g."""

    demand: Literal["drift", "acceleration"]
    damage_ratio: Annotated[tuple[tuple[NotNegative, Fraction], ...], Field(min_length=2)]
    unit_cost: Annotated[tuple[tuple[NotNegative, NotNegative], ...], Field(min_length=1)]
    quantities: Annotated[tuple[Quantity, ...], Field(min_length=1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("damage_ratio", "unit_cost"):
            if any(a[0] >= b[0] for a, b in itertools.pairwise(getattr(self, name))):
                raise ValueError(f"the points of {name} are out of order. Sort them by their first number")
        if self.demand == "drift" and self.damage_ratio[-1][0] > 0.2:
            raise ValueError("damage_ratio has a drift over 0.2. Give drifts as ratios: 0.02 for 2%")
        return self


class ModelErrors(Table):
    """Each multiplies its model's result by one plus itself, for the whole building."""

    structural_damage: Variable = Variable.model_validate(0.0)
    structural_cost: Variable = Variable.model_validate(0.0)
    nonstructural_damage: Variable = Variable.model_validate(0.0)
    nonstructural_cost: Variable = Variable.model_validate(0.0)


class Replacement(Table):
    """When the building is not worth repairing. With no `cost`, it is worth its listed members and categories."""

    cost: Positive | None = None
    total_loss_threshold: Annotated[Positive, Field(le=1)] = 0.5
    # A median of 1% and a dispersion of 0.3, as is usual with FEMA P-58.
    irreparable_drift: PositiveVariable = Variable(distribution="lognormal", mean=0.01046, cov=0.307)

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        if self.irreparable_drift.mean > 0.1:
            raise ValueError("irreparable_drift is over 0.1. Give it as a ratio: 0.01 for 1%")
        return self


class P58(Table):
    """Files in pelicun's layouts, and the money that FEMA P-58's losses are in."""

    components: str
    fragilities: tuple[str, ...] = ()
    consequences: tuple[str, ...] = ()
    currency: Name = "USD"
    price_year: Year = 2011
    exchange: dict[str, Positive] = Field(default_factory=dict)
    replacement_cost: Positive
    replacement_time: Positive | None = None
    replacement_carbon: Positive | None = None
    default: bool | None = None
    """Whether FEMA P-58 is the damage model where none is named."""

    def beside(self, path: Path) -> Self:
        """With its files named from this building file's folder. A shipped one is found without a copy there."""

        def found(name: str) -> str:
            file = path.parent / name
            shipped = (Priced.folder / name).is_file() and (path.parent == Priced.folder or not file.exists())
            return name if shipped else str(file.absolute())

        tables = {key: tuple(map(found, getattr(self, key))) for key in ("fragilities", "consequences")}
        return self.model_copy(update={"components": found(self.components)} | tables)


class Analysis(Table):
    time_step: Annotated[Number, Field(ge=0.0005, le=0.02)] = 0.01
    damping_ratio: Annotated[NotNegative, Field(le=0.2)] = 0.03
    collapse_drift: Annotated[Positive, Field(le=0.2)] = 0.06
    member_refinement: Annotated[Count, Field(le=4)] = 1
    fibre_refinement: Annotated[Count, Field(le=4)] = 1


class Priced(Document):
    """What a building file and a script's adapter have in common."""

    kind: ClassVar[str] = "building"
    folder: ClassVar[Path] = Path(__file__).parent

    currency: Name
    price_year: Year | None = None
    analysis: Analysis = Analysis()
    nonstructural: dict[Name, Component] = Field(default_factory=dict)
    model_errors: ModelErrors = ModelErrors()
    replacement: Replacement = Replacement()
    p58: P58 | None = None
    occupancy: Occupancy | None = None

    @property
    @abstractmethod
    def storey_count(self) -> int: ...

    @property
    @abstractmethod
    def mode_count(self) -> int: ...

    @abstractmethod
    def variables(self) -> dict[str, Variable]:
        """The random variables of the structure, by name."""

    def beside(self, path: Path) -> Self:
        """With the files that it names found from its own file's folder."""
        return self.model_copy(update={"p58": self.p58 and self.p58.beside(path)})

    def check_quantities(self) -> None:
        if self.occupancy:
            self.occupancy.check(self.storey_count)
        if "structural" in self.nonstructural:
            raise ValueError("'structural' is the members' group in the result. Rename the non-structural one")
        for name, component in self.nonstructural.items():
            listed = [number for quantity in component.quantities for number in quantity.storeys]
            if max(listed) > self.storey_count or len(set(listed)) < len(listed):
                raise ValueError(
                    f"nonstructural.{name}.quantities must list storeys 1 to {self.storey_count} at most once each"
                )


class Building(Priced):
    materials: Materials
    masses: dict[Name, PositiveVariable]
    storeys: Annotated[tuple[Storeys, ...], Field(min_length=1)]
    sections: dict[Name, EitherSection]
    lines: dict[Name, Line]
    walls: tuple[Walls, ...] = ()
    columns: tuple[Columns, ...] = ()
    beams: tuple[Beams, ...] = ()

    @property
    def storey_count(self) -> int:
        return len(self.each_storey)

    @property
    def mode_count(self) -> int:
        return min(6, 3 * self.storey_count)

    @property
    def each_storey(self) -> list[Storeys]:
        """From the ground up."""
        by_number = {number: group for group in self.storeys for number in group.storeys}
        return [by_number[number] for number in sorted(by_number)]

    def variables(self) -> dict[str, Variable]:
        variables = {f"mass_{name}": mass for name, mass in self.masses.items()} | self.materials.variables()
        size = 1.0 if self.materials.capacity_scatter is None else self.materials.capacity_scatter
        return variables | dict.fromkeys(
            self.capacities if size else (), Variable(distribution="normal", mean=0.0, std=size)
        )

    @property
    def capacities(self) -> list[str]:
        """The variables that scatter the published capacities, each of them alike in all members."""
        detailed = [group for _, group in self.member_groups() if self.is_detailed(group)]
        shears = any(isinstance(g, Columns) and not isinstance(self.sections[g.section], Shape) for g in detailed)
        return [f"capacity_{name}" for name in Scatter._fields if detailed and (shears or name in Scatter._fields[:3])]

    def is_detailed(self, group: Members) -> bool:
        """Whether its hinges, or its capacity for damage, follow from its section's details."""
        has_ties = getattr(self.sections[group.section], "ties", None) and not isinstance(group, Walls)
        return group.model == "hinged" or bool(has_ties and group.model != "elastic" and not group.rotation_capacity)

    def member_groups(self) -> Iterator[tuple[str, Columns | Beams]]:
        """Each group, with its place in the file."""
        for key in ("walls", "columns", "beams"):
            for number, group in enumerate(getattr(self, key), start=1):
                yield f"{key}[{number}]", group

    @model_validator(mode="after")
    def _check(self) -> Self:
        numbers = sorted(number for group in self.storeys for number in group.storeys)
        if numbers != list(range(1, len(numbers) + 1)):
            raise ValueError(f"[[storeys]] lists {numbers}. List each storey once, from 1 up with no gap")
        for number, storeys in enumerate(self.storeys, start=1):
            _require(f"storeys[{number}].mass", [storeys.mass], self.masses, "[masses]")
        self.check_quantities()
        self._check_members(len(numbers))
        return self

    def _check_members(self, storeys: int) -> None:
        count = 0
        for place, group in self.member_groups():
            _require(f"{place}.section", [group.section], self.sections, "[sections]")
            self._check_section(place, group)
            if isinstance(group, Beams):
                _require(place, (line for span in group.spans for line in span.lines), self.lines, "[lines]")
            else:
                _require(place, group.lines, self.lines, "[lines]")
            if max(group.storeys) > storeys:
                raise ValueError(f"{place} reaches storey {max(group.storeys)}, but the top one is {storeys}")
            count += len(group.storeys) * len(group.spans if isinstance(group, Beams) else group.lines)
        if count > MOST_MEMBERS:
            raise ValueError(f"there are {count} members, and the limit is {MOST_MEMBERS}. Lump minor columns")

    def _check_section(self, place: str, group: Columns | Beams) -> None:
        if isinstance(section := self.sections[group.section], Shape):
            if group.model not in ("hinged", "elastic") or isinstance(group, Walls):
                raise ValueError(f'{place} is of steel. Make it columns or beams, with model = "hinged" or "elastic"')
            if section.turned if isinstance(group, Beams) else section.reduced_flange:
                raise ValueError(f"{place}: only a column may be turned, and only a beam reduced. Mend {group.section}")
        elif not (self.materials.concrete_strength and self.materials.concrete_strain):
            raise ValueError(f"{place} is of concrete. Add concrete_strength and concrete_strain to [materials]")
        elif group.model == "hinged" and section.ties is None:
            raise ValueError(
                f"{place} is hinged, so sections.{group.section} needs a width, a depth and its ties. "
                "Add them, such as ties = { diameter = 0.01, spacing = 0.3 }"
            )
        if group.model == "hinged" and isinstance(group, Columns) and group.elements > 1:
            raise ValueError(f"{place} is hinged, and so one element between two springs. Remove elements")


def _require(place: str, names: Iterable[str], known: dict[str, Any], table: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{place} names {name!r}, which is not in {table}. {suggest(name, known)}")
