"""Finding and importing OpenSeesPy."""

import ctypes
import functools
import importlib
import importlib.util
from pathlib import Path
from typing import Any

from pbee.errors import AnalysisError

_BUNDLED = ("libquadmath", "libgfortran", "libblas", "liblapack")


def installed() -> bool:
    """Whether OpenSeesPy is there, without importing it."""
    return importlib.util.find_spec("openseespy") is not None


@functools.cache
def opensees() -> Any:
    try:
        try:
            return importlib.import_module("openseespy.opensees")
        except RuntimeError:
            _load_bundled_libraries()
            return importlib.import_module("openseespy.opensees")
    except (ImportError, OSError, RuntimeError) as error:
        raise AnalysisError(f"OpenSees cannot be loaded ({error}). Use the compiled engine.") from error


def _load_bundled_libraries() -> None:
    """The Linux wheel of 3.7 carries a BLAS that the system's loader does not find."""
    package = importlib.util.find_spec("openseespylinux")
    if package is not None and package.origin is not None:
        for name in _BUNDLED:
            for library in (Path(package.origin).parent / "lib").glob(f"{name}.so*"):
                ctypes.CDLL(str(library))
