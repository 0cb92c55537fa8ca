"""From a building's response to its hinges' plastic rotations and capacities."""

import numpy as np

from pbee.damage.history import Capacity, MemberHistory
from pbee.jit import kernel
from pbee.quantities import Array
from pbee.structure.model import Model
from pbee.structure.response import Response


def read_hinges(model: Model, response: Response) -> tuple[MemberHistory, Capacity]:
    frame = model.frame
    members, axes = frame.hinge_members[::2], np.array([hinge.axis for hinge in frame.hinges[::2]], int)
    lengths = np.array([frame.members[member].length for member in members])
    curvature, moment = model.yield_points[members, axes].T
    uncracked = lengths / (6 * model.section_stiffness[members, axes + 1, axes + 1])
    cracked = lengths / 6 * curvature / moment
    shear = 1 / (model.shear_stiffness[members, axes] * lengths**2)
    plastic = np.empty_like(response.rotation)
    find_plastic_rotations(
        response.rotation, response.moment, uncracked, np.ascontiguousarray(cracked), shear, plastic
    )
    # A positive moment at a member's start bends it the negative way.
    capacity = Capacity(
        ultimate_rotation=np.array(
            [frame.members[m].group.rotation_capacity for m in frame.hinge_members], float
        ),
        positive_yield_moment=moment[::-1].T.ravel(),
        negative_yield_moment=moment.T.ravel(),
    )
    histories = response.rotation.view(), plastic, response.moment.view()
    for array in (*histories, *vars(capacity).values()):
        array.flags.writeable = False  # several models read them in turn
    return MemberHistory(*histories), capacity


@kernel
def find_plastic_rotations(
    rotation: Array, moment: Array, uncracked: Array, cracked: Array, shear: Array, plastic: Array
) -> None:
    """The rotation less its elastic part. Hinges come in pairs, the two ends of a member.

    The elastic part is at most that of the cracked member. An uncracked member is stiffer, so any part
    between the two counts as elastic, and plastic rotation changes only when none fits. Flexibilities
    are L / (6 EI) for bending, with one cracked value a sign, and 1 / (GA L) for shear.
    """
    for step in range(len(rotation)):
        turned, carried, before, now = rotation[step], moment[step], plastic[max(step - 1, 0)], plastic[step]
        for pair in range(len(shear)):
            first, second = carried[2 * pair], carried[2 * pair + 1]
            soft_first = first * (cracked[1, pair] if first > 0 else cracked[0, pair])
            soft_second = second * (cracked[0, pair] if second > 0 else cracked[1, pair])
            sheared = shear[pair] * (first + second)
            for end, stiff, soft in (
                (2 * pair, uncracked[pair] * (2 * first - second), 2 * soft_first - soft_second),
                (2 * pair + 1, uncracked[pair] * (2 * second - first), 2 * soft_second - soft_first),
            ):
                bent, last = turned[end] - sheared, before[end] if step else 0.0
                now[end] = min(max(last, bent - max(stiff, soft)), bent - min(stiff, soft))
