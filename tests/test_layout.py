"""The rules of docs/development.md."""

import ast
import os
import subprocess
import sys

from conftest import ROOT, SHORT, SMALL

LAYERS = [
    "cli api plots __init__ __main__",
    "report",
    "assessment",
    "fem",
    "recovery",
    "loss damage p58",
    "structure",
    "sites ground_motion",
    "reliability",
    "workers",
]
EXTRAS = "atc138", "distributed", "dlml", "obspy", "openturns", "pygmm", "skfem"


def test_imports_point_one_way():
    depth = {name: place for place, names in enumerate(LAYERS) for name in names.split()}
    upwards = []
    for path in (ROOT / "pbee").rglob("*.py"):
        own = path.relative_to(ROOT / "pbee").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "pbee":
                targets = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                upwards += [(path.name, t) for t in targets if depth.get(t, 99) < depth.get(own, 99)]
    assert upwards == []


def test_the_main_job_needs_no_extra(tmp_path):
    """Python runs sitecustomize in the workers too."""
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.modules.update(dict.fromkeys({EXTRAS}))")

    def run(*arguments):
        command = [sys.executable, "-m", "pbee", *map(str, arguments)]
        return subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True
        )

    done = run("loss", "--site", SHORT, "--building", SMALL, "--samples", 10, "--audit", 0, "--workers", 1)
    assert done.returncode == 0, done.stderr
    refused = run("reliability", ROOT / "tests" / "data" / "problem-v1.toml", "--method", "chaos")
    assert refused.returncode and b"surrogates" in refused.stderr and b"Traceback" not in refused.stderr
