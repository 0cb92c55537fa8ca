"""The main job's time against OpenSees's, and how it scales. Run it on an idle machine: about 15 minutes."""

import tempfile
from pathlib import Path

import common
import numpy as np

from pbee.ground_motion.records.columns import format_components
from pbee.structure.model import realise
from pbee.structure.opensees.engine import OpenSeesEngine

JOB = ("loss", "--site", "vancouver")


def main() -> None:
    chain = common.chain()
    model, motion = realise(chain.frame), common.motion(chain, "subduction", 0)
    common.run_pbee(*JOB, "--samples", 2, "--audit", 0)  # compiles

    before = OpenSeesEngine().respond(model, motion).seconds
    job = common.run_pbee(*JOB, "--workers", 2)
    after = OpenSeesEngine().respond(model, motion).seconds
    print(f"OpenSees on a 20 s motion: {before:.1f} s before the job, {after:.1f} s after it")
    print(f"Default job on two workers: {job.seconds:.0f} s, {job.megabytes:.0f} MB")
    print(f"  as long as {2 * job.seconds / (before + after):.1f} OpenSees analyses", flush=True)

    small, large, alone = (
        common.run_pbee(*JOB, "--audit", 0, "--samples", samples, "--workers", workers)
        for samples, workers in ((60, 2), (600, 2), (600, 1))
    )
    print(f"600 samples a source: one worker {alone.seconds:.0f} s, two {large.seconds:.0f} s")
    print(f"  {alone.seconds / large.seconds:.2f} times as fast")
    print("600 samples against 60: {:.1f} times the time, {:.2f} times the memory".format(*np.divide(large, small)))

    with tempfile.TemporaryDirectory() as folder:
        usages = []
        for repeats in (1, 15):
            record = Path(folder, "record.csv")
            record.write_text(format_components(np.tile(motion.acceleration[:-1].T, repeats), motion.dt))
            usages.append(common.run_pbee("respond", record).megabytes)
    print(f"A 300 s record against one of 20 s: {usages[1]:.0f} MB, {usages[1] / usages[0]:.2f} times the memory")


if __name__ == "__main__":
    main()
