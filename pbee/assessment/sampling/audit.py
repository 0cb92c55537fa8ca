"""The cross-check: a few of a run's own samples, repeated in the other engine."""

import threading
from concurrent.futures import Future
from typing import Any

import numpy as np

from pbee.assessment.chain import Chain
from pbee.assessment.job import Job
from pbee.assessment.observations import OUTCOMES, Record, ended
from pbee.assessment.sampling.analysing import Analyses, Key
from pbee.assessment.sampling.dispatch import Dispatcher
from pbee.assessment.storage.journal import Journal
from pbee.errors import AnalysisError
from pbee.quantities import Array, Indices, Progress
from pbee.structure.model.response import Outcome
from pbee.structure.opensees import library

# The agreement on peak drift that the engines are tested to.
TOLERANCE = 0.01


class CrossCheck:
    """It runs on the same workers as the job, from a thread of its own."""

    def __init__(self, job: Job, dispatcher: Dispatcher[Chain], journal: Journal) -> None:
        self._job, self._engine = job, "compiled" if job.engine == "opensees" else "opensees"
        self._analyses = Analyses(dispatcher, journal, self._engine, job.timeout)
        self._chosen: dict[Key, Record] | None = None
        self._made: Future[list[tuple[Key, bytes | None]]] = Future()

    @property
    def _obstacle(self) -> str | None:
        if not self._chosen:
            return "no sample converged" if self._job.audit else "none was asked for"
        if self._job.chain.structure.fallback:
            return "this model runs in OpenSees alone"
        return None if library.installed() else "OpenSees is not installed"

    def start(self, keys: list[Key], records: Record, losses: Array, source: Indices) -> None:
        """Only the first call chooses. A later one stores the repeats, if they are made."""
        if self._chosen is None:
            self._chosen = {keys[n]: records[n].copy() for n in choose(records, losses, source, self._job.audit)}
            missing = [] if self._obstacle else self._analyses.missing(list(self._chosen))
            threading.Thread(target=self._make, args=(missing,), daemon=True).start()
        elif self._made.done() and not self._made.exception():
            self._keep()

    def _make(self, keys: list[Key]) -> None:
        try:
            self._made.set_result(list(self._analyses.make(keys)))
        except BaseException as error:  # for `finish` to raise
            self._made.set_exception(error)

    def _keep(self) -> None:
        made = self._made.result()
        while made:
            self._analyses.keep(*made.pop())

    def finish(self, progress: Progress) -> dict[str, Any]:
        if self._obstacle or not self._chosen:
            return summarise(self._engine, [], self._obstacle)
        if not self._made.done():
            progress("Cross-checking", 0, 0)
        try:
            self._keep()
        except AnalysisError as error:
            return summarise(self._engine, [], str(error))
        repeats = zip(self._chosen.items(), self._analyses.records(list(self._chosen)), strict=True)
        cases = [
            {"source": source, "index": index} | compare(ours, other) for ((source, index), ours), other in repeats
        ]
        return summarise(self._engine, cases, None)


def choose(records: Record, losses: Array, source: Indices, count: int) -> Indices:
    """The most damaging sample, then the most damaging of each other source, and so on down."""
    usable = np.flatnonzero(~ended(records, Outcome.FAILED))
    ranked = usable[np.lexsort((-records["pga_g"][usable], -losses[usable]))]
    place = np.zeros(len(ranked), int)
    for number in np.unique(source):
        place[source[ranked] == number] = np.arange((source[ranked] == number).sum())
    return ranked[np.argsort(place, kind="stable")][:count]


def compare(ours: Record, other: Record) -> dict[str, Any]:
    """Differences are null where the other engine failed."""
    outcomes = {"outcome": OUTCOMES[ours["outcome"]].value, "other_outcome": OUTCOMES[other["outcome"]].value}
    differences = {
        "drift_difference": _relative(ours["peak_drift"], other["peak_drift"]),
        "acceleration_difference": _relative(ours["peak_floor_acceleration_g"], other["peak_floor_acceleration_g"]),
        "damage_difference": float(np.abs(ours["damage_index"] - other["damage_index"]).max(initial=0)),
    }
    failed = outcomes["other_outcome"] == Outcome.FAILED
    peak = {"peak_drift": float(ours["peak_drift"].max())}
    return peak | outcomes | (dict.fromkeys(differences) if failed else differences)


def _relative(ours: Array, other: Array) -> float:
    # A direction that the motion leaves at rest has only round-off to compare.
    return float((np.abs(ours - other) / np.maximum(other, 1e-4 * other.max() + 1e-300)).max())


def summarise(engine: str, cases: list[dict[str, Any]], not_made: str | None) -> dict[str, Any]:
    differences = [case["drift_difference"] for case in cases if case["drift_difference"] is not None]
    if cases and not differences:
        not_made = f"the {engine} engine failed on every sample"
    return {
        "samples": len(differences),
        "largest_difference": max(differences, default=None),
        "engine": engine,
        "not_made": not_made,
        "cases": cases,
    }
