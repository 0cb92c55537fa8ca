"""What earthquakes will cost a building.

The names here and in `pbee.damage` are the public interface, and keep working in later releases.
"""

import importlib
from typing import TYPE_CHECKING, Any

from pbee.errors import AnalysisError, InputError

if TYPE_CHECKING:
    from pbee.api import assess, compare, reprice
    from pbee.assessment.comparison import Comparison
    from pbee.assessment.result import Result, open_run
    from pbee.reliability.estimates import Estimate

__version__ = "0.1.0"
__all__ = [
    "AnalysisError",
    "Comparison",
    "Estimate",
    "InputError",
    "Result",
    "assess",
    "compare",
    "open_run",
    "reprice",
]

# Imported on first use, so that `pbee --help` loads no numerical library.
_HOMES = {
    "assess": "pbee.api",
    "compare": "pbee.api",
    "reprice": "pbee.api",
    "Comparison": "pbee.assessment.comparison",
    "Estimate": "pbee.reliability.estimates",
    "open_run": "pbee.assessment.result",
    "Result": "pbee.assessment.result",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pbee' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
