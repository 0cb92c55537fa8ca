"""The errors that pbee raises on purpose."""

import traceback
from pathlib import Path


class InputError(ValueError):
    """A mistake that the user can mend. The message names the cause and the mend."""


class NotInstalled(InputError):
    """An extra that the job needs is missing."""

    def __init__(self, what: str, extra: str = "") -> None:
        super().__init__(f"{what}. In pbee's folder, run: pip install '.[{extra}]'" if extra else what)


class AnalysisError(RuntimeError):
    """An analysis that gave no result at all, although its input was accepted."""


def describe_failure(error: BaseException, caller: str) -> str:
    """An error in a user's code and its line, where the file `caller` ran that code."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != caller]
    place = f" ({Path(frames[0].filename).name}, line {frames[0].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"
