"""What earthquakes will cost a building.

The names here and in `pbee.damage`, `pbee.reliability`, `pbee.fem` and `pbee.plots` are the public interface, and keep
working in later releases.
"""

from typing import TYPE_CHECKING

from pbee.errors import AnalysisError, InputError
from pbee.support.lazy import on_first_use

if TYPE_CHECKING:
    from pbee.api import assess, compare, ida, reprice
    from pbee.assessment.collapse.result import Ida
    from pbee.assessment.loss_problem import loss_problem
    from pbee.assessment.results.comparison import Comparison
    from pbee.assessment.results.result import Result, open_run
    from pbee.reliability.sampling.estimates import Estimate

__version__ = "0.2.0"
__all__ = [
    "AnalysisError",
    "Comparison",
    "Estimate",
    "Ida",
    "InputError",
    "Result",
    "assess",
    "compare",
    "ida",
    "loss_problem",
    "open_run",
    "reprice",
]

__getattr__ = on_first_use(
    __name__,
    {
        ".api": "assess compare ida reprice",
        ".assessment.collapse.result": "Ida",
        ".assessment.results.comparison": "Comparison",
        ".assessment.loss_problem": "loss_problem",
        ".assessment.results.result": "Result open_run",
        ".reliability.sampling.estimates": "Estimate",
    },
)


def __dir__() -> list[str]:
    return __all__
