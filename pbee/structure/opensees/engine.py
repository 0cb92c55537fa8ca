"""Periods, time histories and pushovers in OpenSees."""

import itertools
import time
from dataclasses import dataclass

import numpy as np

from pbee.errors import AnalysisError
from pbee.ground_motion.motion import Motion
from pbee.quantities import Array
from pbee.structure import kinematics, response
from pbee.structure.model import Model
from pbee.structure.opensees import domain
from pbee.structure.opensees.library import opensees
from pbee.structure.response import Histories, Outcome, Pushover, Response, Schedule

Algorithm = tuple[str | int, ...]

_MOST_ITERATIONS = 60
_FALLBACKS: tuple[Algorithm, ...] = (("KrylovNewton",), ("NewtonLineSearch",), ("ModifiedNewton", "-initial"))


@dataclass(frozen=True)
class OpenSeesEngine:
    """The default solver is the fastest of those in benchmarks/engines.py."""

    system: str = "ProfileSPD"
    numberer: str = "Plain"
    algorithm: Algorithm = ("ModifiedNewton", "-factoronce")
    tangent_damping: bool = False
    force_based: bool = False

    def periods(self, model: Model) -> Array:
        """On the initial stiffness. Leaves the model in OpenSees, unloaded."""
        ops = opensees()
        domain.build(model, self.force_based)
        ops.constraints("Transformation")
        ops.numberer("RCM")
        modes = min(response.MODES, model.masses.size)
        # ARPACK needs twice as many masses as modes.
        solver = "-genBandArpack" if model.masses.size > 2 * modes + 8 else "-fullGenLapack"
        return 2 * np.pi / np.sqrt(ops.eigen(solver, modes))

    def respond(self, model: Model, motion: Motion) -> Response:
        schedule = response.schedule(model, motion, self.periods(model))
        self._apply_gravity(model)
        self._prepare_shaking(model, schedule)
        recorder = _Recorder(model, len(schedule.ground))
        limit = model.frame.building.analysis.collapse_drift
        outcome, steps, retried, start = Outcome.CONVERGED, 1, 0, time.perf_counter()
        recorder.record(0)
        while outcome is Outcome.CONVERGED and steps < len(schedule.ground):
            if opensees().analyze(1, schedule.dt) != 0:
                retried += 1
                if not self._retry(steps * schedule.dt, schedule):
                    outcome = Outcome.FAILED
                    break
            if recorder.record(steps) >= limit:
                outcome = Outcome.COLLAPSED
            steps += 1
        return schedule.response(recorder.histories, outcome, steps, retried, time.perf_counter() - start)

    def pushover(self, model: Model, direction: int, roof_drifts: Array) -> Pushover:
        ops, floors, height = opensees(), domain.floor_tags(model.frame), model.frame.heights.sum()
        domain.build(model, self.force_based)
        self._apply_gravity(model)
        ops.timeSeries("Linear", 2)
        ops.pattern("Plain", 2, 2)
        for tag, force in zip(floors, response.pushover_pattern(model), strict=True):
            ops.load(tag, *(force * np.eye(6)[direction]).tolist())
        origin, shears = ops.nodeDisp(floors[-1], direction + 1), []
        for drift in roof_drifts:
            if not self._push(floors[-1], direction + 1, origin + drift * height):
                break
            shears.append(ops.getLoadFactor(2))
        return Pushover(roof_drifts[: len(shears)], np.array(shears))

    def _start_analysis(self, tolerance: float, algorithm: Algorithm) -> None:
        """Every retry starts afresh: an analysis that has failed a step moves constrained nodes wrongly ever after."""
        ops = opensees()
        ops.wipeAnalysis()
        ops.constraints("Transformation")
        ops.numberer(self.numberer)
        ops.system(self.system)
        ops.test("NormDispIncr", tolerance, _MOST_ITERATIONS)
        ops.algorithm(*algorithm)

    def _apply_gravity(self, model: Model) -> None:
        ops, frame = opensees(), model.frame
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for (line, floor), share in frame.weight_shares.items():
            weight = float(share * model.floor_weights[floor - 1])
            ops.load(frame.floor_nodes[line, floor] + 1, 0.0, 0.0, -weight, 0.0, 0.0, 0.0)
        self._start_analysis(response.GRAVITY_TOLERANCE, ("Newton",))
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        if ops.analyze(1) != 0:
            raise AnalysisError(response.UNSTABLE)
        ops.loadConst("-time", 0.0)

    def _prepare_shaking(self, model: Model, schedule: Schedule) -> None:
        ops, frame = opensees(), model.frame
        for direction, ground in enumerate(schedule.ground.T, start=1):
            ops.timeSeries("Path", direction + 1, "-dt", schedule.dt, "-values", *ground.tolist())
            ops.pattern("UniformExcitation", direction + 1, direction, "-accel", direction + 1)
        damped = [
            e + 1 for member in frame.members if member.group.stiffness_damping for e in member.elements
        ]
        factors = (
            (0.0, schedule.stiffness_damping) if self.tangent_damping else (schedule.stiffness_damping, 0.0)
        )
        ops.rayleigh(schedule.mass_damping, 0.0, 0.0, 0.0)
        if damped:
            ops.region(1, "-eleOnly", *damped, "-rayleigh", 0.0, 0.0, *factors)
        self._start_shaking(schedule.tolerance, self.algorithm)

    def _start_shaking(self, tolerance: float, algorithm: Algorithm) -> None:
        self._start_analysis(tolerance, algorithm)
        opensees().integrator("Newmark", 0.5, 0.25)
        opensees().analysis("Transient")

    def _retry(self, end: float, schedule: Schedule) -> bool:
        """Reach the time `end` by smaller steps and other algorithms."""
        ops, dt = opensees(), schedule.dt
        for parts, algorithm in itertools.product(response.SUBDIVISIONS, _FALLBACKS):
            self._start_shaking(schedule.tolerance / parts**2, algorithm)
            if ops.analyze(round((end - ops.getTime()) / dt * parts), dt / parts) == 0:
                self._start_shaking(schedule.tolerance, self.algorithm)
                return True
        return False

    def _push(self, node: int, direction: int, target: float) -> bool:
        ops = opensees()
        for parts, algorithm in itertools.product((1, *response.SUBDIVISIONS), _FALLBACKS):
            self._start_analysis(response.PUSHOVER_TOLERANCE, algorithm)
            ops.integrator("DisplacementControl", node, direction, (target - ops.nodeDisp(node, direction)) / parts)
            ops.analysis("Static")
            if ops.analyze(parts) == 0:
                return True
        return False


class _Recorder:
    """Reads each step's drifts, accelerations and hinges, asking OpenSees for no more than they need."""

    def __init__(self, model: Model, steps: int) -> None:
        frame = model.frame
        self.histories = Histories.empty(model, steps)
        self.floors = domain.floor_tags(frame)
        self.drifts = kinematics.storey_drifts(frame)
        rotations = kinematics.hinge_rotations(frame)
        nodes = np.unique(rotations.indices // 6)
        self.nodes = (nodes + 1).tolist()
        self.rotations = rotations[:, (6 * nodes[:, None] + np.arange(6)).ravel()]
        ends = [frame.members[hinge.member].elements[-hinge.end] + 1 for hinge in frame.hinges]
        self.elements = sorted(set(ends))
        # Local forces are (N, Vy, Vz, T, My, Mz) at each end.
        self.moments = [
            12 * self.elements.index(element) + 6 * hinge.end + 5 - hinge.axis
            for element, hinge in zip(ends, frame.hinges, strict=True)
        ]

    def record(self, step: int) -> float:
        """Returns the largest drift."""
        ops, (drift, acceleration, rotation, moment) = opensees(), self.histories
        drift[step] = self.drifts @ np.array([ops.nodeDisp(tag) for tag in self.floors])[:, [0, 1, 5]].ravel()
        acceleration[step] = [value for tag in self.floors for value in ops.nodeAccel(tag)[:2]]
        rotation[step] = self.rotations @ np.ravel([ops.nodeDisp(tag) for tag in self.nodes])
        moment[step] = np.ravel([ops.eleResponse(tag, "localForce") for tag in self.elements])[self.moments]
        return float(np.abs(drift[step]).max())
