"""The demands that walls and header beams take their damage from, in FEMA P-58."""

import numpy as np

from pbee.quantities import Array
from pbee.structure.model.mesh import Mesh
from pbee.structure.model.peaks import peaks
from pbee.structure.model.response import Response
from pbee.structure.model.structure import Member

# The resultant of forces that grow with height acts here.
_EFFECTIVE_HEIGHT = 2 / 3


def effective_drift(drift: Array, heights: Array) -> Array:
    """Peak, from a history [step, storey, 2]: the drift at the effective height of the wall above a storey's foot.

    It is measured from the wall's tangent at that foot, since a wall that is merely tilted takes no damage.
    """
    feet = np.cumsum(heights) - heights
    reach = _EFFECTIVE_HEIGHT * (heights.sum() - feet)
    weights = np.clip((feet + reach)[:, None] - feet, 0, heights) * (feet >= feet[:, None]) / reach[:, None]
    for storey in range(1, len(heights)):
        # The tangent of a parabola through three floors.
        below, above = heights[storey - 1 : storey + 1]
        weights[storey, storey - 1 : storey + 1] -= np.array([above, below]) / (below + above)
    return peaks(drift.reshape(len(drift), -1) @ np.kron(weights.T, np.eye(2))).reshape(-1, 2)


def chord_rotation(mesh: Mesh, members: tuple[Member, ...], response: Response) -> Array:
    """The peak among a storey's beams that run nearest x, and y. NaN where none has a rotation_capacity."""
    found = np.full(response.peak_drift.shape, np.nan)
    if beams := [place for place, hinge in enumerate(mesh.hinges) if members[hinge.member].kind == "beam"]:
        rotation = peaks(response.rotation)[beams]
        numbers = [mesh.hinges[place].member for place in beams]
        directions = np.abs(mesh.member_directions[numbers]).argmax(axis=1)
        np.fmax.at(found, (np.array([members[number].storey - 1 for number in numbers]), directions), rotation)
    return found
