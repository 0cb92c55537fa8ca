"""How time and memory grow with the samples, and memory with a record's length. About 5 minutes."""

import tempfile
from pathlib import Path

import common
import numpy as np

from pbee.ground_motion.records.columns import format_components


def main() -> None:
    common.run_pbee(*common.JOB, "--samples", 2, "--audit", 0)  # compiles
    small, large = (common.run_pbee(*common.JOB, "--audit", 0, "--samples", n, "--workers", 2) for n in (100, 1000))
    print(f"1,000 samples a source, on two workers: {large.megabytes:.0f} MB")
    print("  against 100: {:.1f} times the time, {:.2f} times the memory".format(*np.divide(large, small)))

    motion = common.motion(common.chain(), "subduction", 0)
    with tempfile.TemporaryDirectory() as folder:
        usages = []
        for repeats in (1, 15):
            record = Path(folder, "record.csv")
            record.write_text(format_components(np.tile(motion.acceleration[:-1].T, repeats), motion.dt))
            usages.append(common.run_pbee("respond", record).megabytes)
    print(f"A 300 s record against one of 20 s: {usages[1]:.0f} MB, {usages[1] / usages[0]:.2f} times the memory")


if __name__ == "__main__":
    main()
