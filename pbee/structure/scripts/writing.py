"""A surveyed script as the text of an adapter file. What was assumed stays a comment, until the user takes it up."""

import os
from pathlib import Path

from pbee.structure.scripts.adapter import Adapter
from pbee.structure.scripts.finding.hinges import ASSUMED_CAPACITY
from pbee.support.toml_writing import comment, pairs

_HEAD = """Run it: pbee loss --site vancouver --building adapter.toml
Lines that start with # show what pbee finds or assumes. Remove the # to set a value of your own."""
_KEYS = {
    "function": "builds the model",
    "length_unit": "m, cm, mm, in or ft",
    "force_unit": "N, kN, MN, kgf, tf, lbf or kip",
    "vertical": "y or z",
    "base": "a node at the ground",
    "floors": "one node a floor, from the bottom up",
    "storey_heights": "in the script's unit",
    "keep_damping": "true keeps the script's own, and false uses analysis.damping_ratio",
}
_PARAMETERS = """Random values for the script's global variables, or its function's arguments, in its own units.
[parameters]
Fy = { distribution = "lognormal", mean = 55, cov = 0.07 }"""
_KINDS = (
    "The price of one member, and its plastic rotation capacity. A spring that loses strength has its own capacity."
)
_COMPONENTS = "These are a usual office's. Once you set any, only those that you set count."
_MEMBERS = (
    "The members that were found, each as its elements. Once you list any, only those that you list are assessed."
)


def as_toml(adapter: Adapter, folder: Path) -> str:
    data = adapter.model_dump(mode="json", exclude_none=True)
    script, groups = data["script"], data["members"]
    lines = [*comment(_HEAD), *pairs({key: data[key] for key in ("format_version", "name", "currency")})]
    lines += ["", "[script]", *pairs({"file": named_from(folder, Path(script["file"]))})]
    for key, meaning in _KEYS.items():
        off = "# " * (key == "keep_damping")
        lines += [f"{off}{line} # {meaning}" for line in pairs({key: script[key]})] if key in script else ()
    analysis = {key: value for key, value in data["analysis"].items() if not key.endswith("refinement")}
    lines += ["", "[analysis]", *comment("\n".join(pairs(analysis))), "", *comment(_PARAMETERS)]
    lines += ["", *comment(_KINDS)] if groups else ()
    for kind, cost in {group["kind"]: group["replacement_cost"] for group in groups}.items():
        values = {"replacement_cost": cost, "rotation_capacity": ASSUMED_CAPACITY}
        lines += [f"[kinds.{kind}]", *comment("\n".join(pairs(values))), ""]
    lines += [""] * (not groups) + comment(_COMPONENTS)
    for name, component in data["nonstructural"].items():
        lines += [*comment("\n".join([f"[nonstructural.{name}]", *pairs(component)])), ""]
    lines += comment(_MEMBERS) if groups else ()
    for group in groups:
        place = {key: group[key] for key in ("kind", "storey", "elements")}
        lines += comment("\n".join(["[[members]]", *pairs(place)]))
    return "\n".join(lines).rstrip() + "\n"


def named_from(folder: Path, file: Path) -> str:
    """Relative where the two can be moved together."""
    folder, file = folder.resolve(), file.parent.resolve() / file.name
    is_near = any(file.is_relative_to(near) for near in (folder, folder.parent) if near.parent != near)
    return Path(os.path.relpath(file, folder) if is_near else file).as_posix()
