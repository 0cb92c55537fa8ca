"""Which of three retrofits of the non-ductile frame pays? About ten minutes; everything goes to pbee-out/retrofit."""

import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pbee

OUT = Path("pbee-out/retrofit")
AS_BUILT = files("pbee.structure.buildings").joinpath("older-frame.toml").read_text(encoding="utf-8")
# All amounts are our illustrations, in FEMA's US dollars of 2011.
VALUES = {"day_cost": 3_000, "death_cost": 9_000_000, "injury_cost": 1_000_000}
COSTS = {"bracing": 110_000, "jackets": 480_000, "walls": 600_000}

# A 75 mm jacket of reinforced concrete round every column, with close ties.
JACKETS = AS_BUILT.replace(
    AS_BUILT[AS_BUILT.index("inner = {") : AS_BUILT.index("beam = {")],
    """inner = { width = 0.65, depth = 0.65, steel_ratio = 0.018, ties = { diameter = 0.012, spacing = 0.1 } }
outer = { width = 0.6, depth = 0.6, steel_ratio = 0.016, ties = { diameter = 0.012, spacing = 0.1 } }
""",
)
# A wall of 5.4 by 0.3 m in one bay of each face.
WALLS = (
    AS_BUILT
    + """
[sections.east-west]
steel_ratio = 0.008
legs = [{ x = [-2.7, 2.7], y = [-0.15, 0.15] }]

[sections.north-south]
steel_ratio = 0.008
legs = [{ x = [-0.15, 0.15], y = [-2.7, 2.7] }]
"""
    + "".join(
        f"""
[lines.{face}]
at = {place}
tributary_area = 4

[[walls]]
lines = ["{face}"]
storeys = "1-4"
section = "{section}"
model = "hysteretic"
replacement_cost = 30000
rotation_capacity = 0.015
"""
        for face, place, section in (
            ("north", [3.0, 9.0], "east-west"),
            ("south", [-3.0, -9.0], "east-west"),
            ("east", [12.0, 0.0], "north-south"),
            ("west", [-12.0, 0.0], "north-south"),
        )
    )
)


def building(name: str, text: str, *options: str) -> Path:
    """Its file, with an inventory that follows from its members."""
    path = OUT / name / "building.toml"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text.replace("4-storey non-ductile concrete frame", name), encoding="utf-8")
    use = ["--occupancy", "office", "--floor-area", "450", *options, "--overwrite"]
    subprocess.run(
        [sys.executable, "-m", "pbee", "init", path.parent, "--from", path, *use], check=True, stdout=subprocess.DEVNULL
    )
    return path


if __name__ == "__main__":
    before = pbee.assess("vancouver-nbc2015", building("as-built", AS_BUILT), samples=200, audit=0, out=OUT / "run")
    options = [building("bracing", AS_BUILT, "--braced"), building("jackets", JACKETS), building("walls", WALLS)]
    found = pbee.compare(before, options, retrofit_cost=list(COSTS.values()), out=OUT, **VALUES)

    for option in found.summary["ranking"]:
        print(f"{option['building']}: best with a chance of {option['chance_best']:.0%}")
        print("  benefit less cost {value:,.0f} ({low:,.0f} to {high:,.0f})".format(**option["net_benefit"]))
        print("  saves", ", ".join(f"{part['value']:,.0f} in {kind}" for kind, part in option["benefits"].items()))
    print(f"Plot: {OUT / 'comparison.png'}")
