"""The errors that pbee raises on purpose."""


class InputError(ValueError):
    """A mistake that the user can mend. The message names the cause and the mend."""


class AnalysisError(RuntimeError):
    """An analysis that gave no result at all, although its input was accepted."""
