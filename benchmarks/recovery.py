"""What downtime adds to the default job under FEMA P-58, in CPU time and memory. About 4 minutes."""

import resource
import tempfile
from importlib.resources import files
from pathlib import Path

import common


def cost(*arguments: object) -> tuple[float, float]:
    """CPU seconds, and the peak memory of all processes."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    megabytes = common.measure(common.pbee(*arguments)).megabytes
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, megabytes


def main() -> None:
    common.run_pbee(*common.JOB, "--samples", 2, "--audit", 0)  # compiles
    tower = files("pbee.structure.buildings").joinpath("tower.toml").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder:
        empty = Path(folder, "empty.toml")
        empty.write_text(tower[: tower.index("[occupancy]")], encoding="utf-8")
        for samples in (200, 1000):
            run = Path(folder, str(samples))
            job, _ = cost(*common.JOB, "--audit", 0, "--samples", samples, "--out", run)
            (bare, least), (whole, most) = (
                cost("reprice", run, "--damage", "fema-p58", "--building", building) for building in (empty, "tower")
            )
            print(f"{samples} samples a source: {whole - bare:.0f} CPU s, on a job of {job:.0f} s with no cross-check")
            print(f"  that is {(whole - bare) / job:.0%} more; {most:.0f} MB in pricing, against {least:.0f} without")


if __name__ == "__main__":
    main()
