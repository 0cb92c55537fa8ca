"""pbee loss --site vancouver --damage examples/own_damage_model.py:peak_ductility --damage park-ang"""

import numpy as np


def peak_ductility(history, capacity):
    """The largest plastic rotation, over the capacity: one index a hinge."""
    return history.peak_plastic_rotation / capacity.ultimate_rotation


def brittle(demands, category):
    """For --nonstructural: a storey is all lost past 0.5% drift or 0.6 g, and whole below."""
    lost = demands.peak_drift > 0.005 if category.demand == "drift" else demands.peak_acceleration_g > 0.6
    return np.where(lost, 1.0, 0.0)
