"""The cost of a given precision, beside release 0.1.2's: python benchmarks/cost.py SITE BUILDING [SAMPLES [SEED]]

It is the CPU seconds of the whole command, times the squared coefficient of variation of the expected annual loss. The
two run at once on a worker each, with the cross-check off. The release is taken from the git history.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import common

ROOT = Path(__file__).parents[1]
RELEASE = "f9b10a36fd4481aa0abe9666b3d0625d6ec64d07"


def run(code: Path, *arguments: object) -> tuple[float, dict]:
    """CPU seconds, with those of its workers, and the summary."""
    with tempfile.TemporaryDirectory() as folder:
        command = common.pbee("loss", *arguments, "--audit", 0, "--workers", 1, "--out", folder)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = subprocess.Popen(command, cwd=code, **quiet)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"failed in {code}: {' '.join(command)}")
        return usage.ru_utime + usage.ru_stime, json.loads(Path(folder, "summary.json").read_text())


def main(site: str, building: str, samples: str = "1000", seed: str = "0") -> None:
    job = ("--site", site, "--building", building, "--seed", seed, "--samples")
    with tempfile.TemporaryDirectory() as released, ThreadPoolExecutor(2) as both:
        archive = subprocess.check_output(["git", "archive", RELEASE, "pbee"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(released, filter="data")
        codes = {"0.1.2": Path(released), "this one": ROOT}
        list(both.map(lambda code: run(code, *job, 2), codes.values()))  # compiles
        found = list(both.map(lambda code: run(code, *job, samples), codes.values()))
    costs = [seconds * summary["cov"] ** 2 for seconds, summary in found]
    for name, (seconds, summary), cost in zip(codes, found, costs, strict=True):
        loss = "{value:,.0f} ({low:,.0f} to {high:,.0f})".format(**summary["expected_annual_loss"])
        print(f"{name:9} {loss}, c.o.v. {summary['cov']:.2%}, {seconds:.0f} CPU s: a cost of {cost:.4f}")
    print(f"Ratio: {costs[1] / costs[0]:.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
