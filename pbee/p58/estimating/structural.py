"""FEMA P-58's structural components, counted in a building's model."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from pbee.p58.estimating.items import Item
from pbee.quantities import GRAVITY, Array
from pbee.structure.buildings.building import Beams, Building, Priced
from pbee.structure.buildings.modelling import FileStructure
from pbee.structure.buildings.sections import Section, Shape
from pbee.structure.model.model import Model
from pbee.structure.model.structure import Structure
from pbee.structure.scripts.assumptions import FLOOR_MASS

# Each one's description, and its joints with a beam on one side and on both.
SYSTEMS = {
    "concrete": ("ductile concrete", "B.10.41.001a", "B.10.41.001b"),
    "older-concrete": ("non-ductile concrete with weak columns", "B.10.41.111a", "B.10.41.111b"),
    "steel": ("steel with connections of after 1994", "B.10.35.021", "B.10.35.031"),
    "older-steel": ("steel with connections of before 1994", "B.10.35.041", "B.10.35.051"),
    "timber": ("sheathed timber walls", "", ""),
}
# In the order in which they tell.
_MATERIALS = {"concrete": "Concrete|PeakOriented", "timber": "SAWS|Pinching4", "steel": "Bilin|WFSection|Steel0[24]"}
_STEEL_MODULUS = 1e11
# Where a model shows no members: m2 of floor for each column, and metres of timber wall each way for each m2.
_BAY, _TIMBER_WALL = 50.0, 0.08
_WALL_BLOCK = 13.4


def system_of(building: Priced, model: Model) -> str:
    if isinstance(building, Building):
        sections = [building.sections[group.section] for group in building.columns]
        if any(isinstance(section, Shape) for section in sections):
            return "steel"
        loose = (
            s.ties.spacing > min(s.width or 0, s.depth or 0) / 2 for s in sections if isinstance(s, Section) and s.ties
        )
        return "older-concrete" if any(loose) else "concrete"
    commands = [command for stage in model.commands().stages for command in stage.commands]
    kinds = " ".join(str(c.arguments[0]) for c in commands if c.name in ("uniaxialMaterial", "section"))
    # An elastic beam's arguments are its kind, its tag, two nodes, its area and then its modulus.
    beams = [c.arguments for c in commands if c.arguments[:1] == ("elasticBeamColumn",) and len(c.arguments) > 7]
    moduli = [
        float(beam[5]) * model.mesh.newton / model.mesh.metre**2 for beam in beams if not isinstance(beam[5], str)
    ]
    usual = "steel" if moduli and np.median(moduli) > _STEEL_MODULUS else "concrete"
    return next((system for system, names in _MATERIALS.items() if re.search(names, kinds)), usual)


def items(building: Priced, structure: Structure, system: str, areas: Array) -> tuple[list[Item], list[str]]:
    """With what was assumed."""
    model = structure.model()
    found = [] if system == "timber" else [*_framing(structure, system), *_walls(building)]
    said = [f"The structure is of {SYSTEMS[system][0]}."]
    if not found:
        each = f"{_TIMBER_WALL:g} m of wall each way for each m2" if system == "timber" else f"a column to {_BAY:g} m2"
        said[0] += f" Its components were not found in the model, and are taken as {each} of floor."
        return list(_by_area(system, areas, model.mesh.heights)), said
    said[0] += " Its components are the model's walls, braces and beams that can yield, at FEMA's usual sizes. "
    said[0] += "Framing that only carries gravity is left out."
    mass = model.weight / GRAVITY / areas.sum()
    if len(model.mesh.floors.across) == 1:
        frames = max(round(FLOOR_MASS / mass), 1)
        said.append(
            f"The model is plane. The building has {frames} such frame{'s' * (frames > 1)} each way, going by floors "
            f"of {FLOOR_MASS:g} kg/m2, and both directions take the model's response."
        )
        return [item._replace(quantity=2 * frames * item.quantity) for item in found], said
    if not FLOOR_MASS / 3 < mass < 3 * FLOOR_MASS:
        said.append(f"The model's mass is {mass:,.0f} kg for each m2 of floor, which is unusual. Check the floor area.")
    return found, said


def _framing(structure: Structure, system: str) -> Iterator[Item]:
    """Beams on one line are taken to follow one another."""
    mesh, lines = structure.model().mesh, Counter[tuple[int, int, int]]()
    for number, hinge in {hinge.member: hinge for hinge in mesh.hinges}.items():
        member, direction = structure.members[number], int(np.abs(mesh.member_directions[number]).argmax())
        if member.kind == "brace":
            name = "B.10.33.072a" if system.startswith("older") else "B.10.33.012a"
            yield Item(name, "ea", member.storey, direction + 1, 1, "Steel braces")
        elif member.kind == "beam" and _is_link(structure, number):
            yield Item("B.10.42.011a", "ea", member.storey, direction + 1, 1, "Link beams between walls")
        elif member.kind == "beam":
            position = mesh.positions[mesh.elements[hinge.element].nodes[0], list(mesh.floors.across)]
            lines[member.storey, direction + 1, round(np.append(position, 0)[1 - direction] * mesh.metre)] += 1
    for (storey, direction, _), beams in lines.items():
        yield Item(SYSTEMS[system][1], "ea", storey, direction, 2, "Frame joints with a beam on one side")
        if beams > 1:
            yield Item(SYSTEMS[system][2], "ea", storey, direction, beams - 1, "Frame joints with a beam on both sides")


def _is_link(structure: Structure, number: int) -> bool:
    if not isinstance(structure, FileStructure) or not isinstance(
        group := structure.frame.members[number].group, Beams
    ):
        return False
    walls = {line for walls in structure.frame.building.walls for line in walls.lines}
    return all(set(span.lines) <= walls for span in group.spans)


def _walls(building: Priced) -> Iterator[Item]:
    """A script's springs do not show how large its walls are."""
    if not isinstance(building, Building):
        return
    heights = [storey.height for storey in building.each_storey]
    for group in building.walls:
        section = building.sections[group.section]
        assert isinstance(section, Section)
        for sides in np.ptp(section.rectangles(), axis=2):
            if sum(heights) < 2 * sides.max():
                name, comment = "B.10.44.011", "Squat concrete walls"
            else:
                name, comment = "B.10.44.101" if sides.min() > 0.38 else "B.10.44.091", "Slender concrete walls"
            for storey in group.storeys:
                area = len(group.lines) * sides.max() * heights[storey - 1]
                yield Item(name, "m2", storey, int(sides.argmax()) + 1, area, comment, _WALL_BLOCK)


def _by_area(system: str, areas: Array, heights: Array) -> Iterator[Item]:
    for storey, (area, height) in enumerate(zip(areas, heights, strict=True), start=1):
        for direction in (1, 2):
            if system == "timber":
                wall = _TIMBER_WALL * area * height
                yield Item("B.10.71.002", "m2", storey, direction, wall, "Sheathed timber walls", _WALL_BLOCK)
            else:
                yield Item(SYSTEMS[system][2], "ea", storey, direction, max(round(area / _BAY), 1), "Frame joints")
