"""pbee p58 beside pelicun: python benchmarks/p58.py PYTHON DEMANDS COMPONENTS [lognormal|empirical]

PYTHON is the interpreter of an environment with pelicun 3.10, which caps scipy and pandas and so lives apart.
Both are timed as whole processes, for cost, time and carbon.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import common

SAMPLES = 10_000
FIGURES = ("repair_cost", "mean"), ("repair_cost", "median"), ("repair_time", "mean"), ("carbon", "mean")


def main(python: str, demands: str, components: str, model: str = "lognormal") -> None:
    options = ["--demands", demands, "--components", components, "--samples", str(SAMPLES), "--demand-model", model]
    command = [sys.executable, "-m", "pbee", "p58", *options, "--json"]
    report, ours = json.loads(subprocess.check_output(command)), common.measure(command)
    with tempfile.TemporaryDirectory() as folder:
        out, job = Path(folder, "out.json"), Path(__file__).with_name("pelicun_job.py")
        theirs = common.measure(
            list(map(str, (python, job, demands, components, report["storeys"], SAMPLES, model, out)))
        )
        figures = json.loads(out.read_text())
    print(f"{'':20}{'pbee':>12}{'pelicun':>12}")
    for (name, figure), other in zip(FIGURES, figures, strict=True):
        print(f"{name:13}{figure:7}{report[name][figure]:12,.1f}{other:12,.1f}{report[name][figure] / other - 1:+9.2%}")
    for name, own, other in zip(ours._fields, ours, theirs, strict=True):
        print(f"{name:20}{own:12,.1f}{other:12,.1f}   1/{other / own:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
