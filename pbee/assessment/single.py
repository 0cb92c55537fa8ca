"""The building at its mean values: under one record, or pushed over."""

from typing import Any

import numpy as np

from pbee.assessment.pricing import Pricing
from pbee.damage.plugins import Plugin
from pbee.ground_motion.motion import Motion
from pbee.loss.repair import Errors
from pbee.quantities import GRAVITY, Array
from pbee.structure import structures
from pbee.structure.building import Building
from pbee.structure.checks import checked_model
from pbee.structure.engines import Engine
from pbee.structure.frame import resolve
from pbee.structure.response import Outcome, Pushover

_PUSHOVER_STEP = 2e-4


def respond(
    building: structures.AnyBuilding,
    engine: Engine,
    motion: Motion,
    structural: tuple[Plugin, ...],
    nonstructural: Plugin,
) -> tuple[dict[str, Any], Array, float]:
    """What `pbee respond --json` prints, then the drift histories and their time step. Model errors are zero."""
    frame = structures.frame_of(building)
    structures.examine(frame)
    pricing = Pricing(frame, structural, nonstructural)
    model, response = structures.shake(frame, engine, None, motion)
    cost = pricing(model, response, Errors())
    members = [frame.members[number].name for number in pricing.members]
    report = {
        "periods": response.periods.tolist(),
        "peak_drift": response.peak_drift.tolist(),
        "residual_drift": response.residual_drift.tolist(),
        "peak_floor_acceleration_g": (response.peak_floor_acceleration / GRAVITY).tolist(),
        "converged": response.outcome is not Outcome.FAILED,
        "collapsed": response.outcome is Outcome.COLLAPSED,
        "retried_steps": response.retried_steps,
        "time_step": response.dt,
        "analysis_seconds": response.seconds,
        "currency": building.currency,
        "loss": float(cost.loss[0].sum()),
        "least_loss": float(cost.least_loss[0].sum()),
        "most_loss": float(cost.most_loss[0].sum()),
        "group_loss": dict(zip(pricing.groups, cost.loss[0].tolist(), strict=True)),
        "damage_ratio": {c.name: row.tolist() for c, row in zip(pricing.categories, cost.damage_ratio, strict=True)},
        "damage_models": {
            plugin.name: {
                "structural_loss": float(loss[0]),
                "damage_index": dict(zip(members, indices.tolist(), strict=True)),
            }
            for plugin, loss, indices in zip(structural, cost.loss, cost.damage_index, strict=True)
        },
    }
    return report, response.drift, response.dt


def describe(building: Building, engine: Engine, roof_drift: float) -> tuple[Array, float, list[Pushover]]:
    """Periods, weight, and pushovers along x and y."""
    model = checked_model(resolve(building))[0]
    drifts = np.linspace(0, roof_drift, max(round(roof_drift / _PUSHOVER_STEP), 10) + 1)[1:]
    pushovers = [engine.pushover(model, direction, drifts) for direction in (0, 1)]
    return engine.periods(model), float(model.floor_weights.sum()), pushovers
