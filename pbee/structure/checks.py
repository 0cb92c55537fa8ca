"""Whether a building makes sense as a structure, before any time is spent on it."""

import numpy as np

from pbee.errors import AnalysisError, InputError
from pbee.quantities import Array
from pbee.structure.compiled.engine import CompiledEngine
from pbee.structure.frame import Frame
from pbee.structure.model import Model, realise

# The first period of a concrete building lies near 0.05 H^0.75, with H in metres. These are far outside any real one.
_PERIOD_RATIOS = (0.1, 10.0)


def check_period(name: str, period: float, height: float) -> None:
    usual = 0.05 * height**0.75
    if not _PERIOD_RATIOS[0] <= period / usual <= _PERIOD_RATIOS[1]:
        raise InputError(
            f"{name}: the first period is {period:.3g} s, where a building {height:.3g} m tall has about "
            f"{usual:.2g} s. That points to wrong units: masses are in kg (not tonnes or newtons), lengths in m."
        )


def checked_model(frame: Frame) -> tuple[Model, Array]:
    """The model at its mean values, and its periods."""
    name, engine = frame.building.name, CompiledEngine()
    try:
        model = realise(frame)
        flexibility = engine.flexibility(model)
        if (
            not np.isfinite(flexibility).all()
            or np.linalg.eigvals(flexibility @ _leaning(model)).real.max() >= 1
        ):
            raise AnalysisError("the structure is unstable: it buckles under its own weight.")
        periods = engine.periods(model)
        check_period(name, periods[0], frame.heights.sum())
        engine.pushover(model, 0, np.array([]))  # gravity alone
    except AnalysisError as error:
        raise InputError(f"{name}: {error} Enlarge the members, or check that masses are in kg.") from None
    return model, periods


def _leaning(model: Model) -> Array:
    """The stiffness that gravity takes from the floors' x, then their y, then their twists."""
    frame = model.frame
    lost = np.zeros((model.masses.size, model.masses.size))
    for member, load in zip(frame.members, frame.carried_shares @ model.floor_weights, strict=True):
        if member.line is not None:
            sway = np.zeros((2, *model.masses.T.shape))
            for floor, sign in ((member.storey - 1, 1), (member.storey - 2, -1))[: member.storey]:
                x, y = frame.building.lines[member.line].at - frame.centres[floor]
                sway[:, :, floor] = sign * np.array([[1, 0, -y], [0, 1, x]])
            lost += load / member.length * sway.reshape(2, -1).T @ sway.reshape(2, -1)
    return lost
