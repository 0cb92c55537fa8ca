"""Running a job: plan some samples, analyse those not yet stored, and go on, with the cross-check beside them."""

import dataclasses
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from pbee.assessment.chain import Chain
from pbee.assessment.job import MOST_SAMPLES, Job
from pbee.assessment.observations import Record
from pbee.assessment.pricing import Appraisal, joined
from pbee.assessment.results.result import Result
from pbee.assessment.sampling import planner
from pbee.assessment.sampling.analysing import TIMEOUTS, Analyses, Key, keys_of
from pbee.assessment.sampling.audit import CrossCheck
from pbee.assessment.sampling.dispatch import Dispatcher
from pbee.assessment.sampling.first_release import FirstRelease
from pbee.assessment.storage.dataset import assemble
from pbee.assessment.storage.journal import Journal
from pbee.errors import InputError
from pbee.quantities import Array, Progress
from pbee.reliability.sampling.estimates import Estimate
from pbee.reliability.sampling.strata import Plan
from pbee.sites.stripes import Stripes
from pbee.workers.local import Workers

# Called with the number of analyses so far, and the expected annual loss by them.
Watcher = Callable[[int, Estimate], None]

# On the way to a precision, a run grows by this much at a time.
_LEAST_GROWTH, _MOST_GROWTH = 1.05, 1.5
# The cross-check takes its earthquakes from the first 100 samples a source, so that it can run beside the rest.
_CHECKED_AFTER = 100


def run(
    job: Job, workers: Workers, journal: Journal, progress: Progress, watch: Watcher | None, folder: Path | None
) -> Result:
    finished = journal.recall("finished_samples", 0)
    if job.samples < finished and job.target_cov is None:
        raise InputError(
            f"{folder} holds a finished run of {finished} samples a source, more than {job.samples}. "
            "Ask for as many, choose another --out, or add --overwrite to replace its results."
        )
    chain, dispatcher = job.chain, Dispatcher(job.chain, workers, job.timeout or TIMEOUTS[job.engine])
    progress("Preparing (the first run also compiles)", 0, 0)
    periods, height = dispatcher.all(_prepare, [(number,) for number in range(workers.count)])[0]
    plans = _planner(job, dispatcher, journal, float(periods[0]), height)
    analyses, check = Analyses(dispatcher, journal, job.engine, job.timeout), CrossCheck(job, dispatcher, journal)
    samples, wanted, prices, seen = 0, max(job.samples, finished), _Prices(dispatcher), None
    progress("Choosing earthquakes", 0, 0)
    while samples < wanted:
        samples = int(min(wanted, plans.stop_after(samples)))
        plan = plans.plan(samples, seen)
        keys, total = keys_of(chain, plan), len(plan.index) * wanted // samples
        records = analyses.records(keys, lambda done, total=total: progress("Analysing", done, total))  # type: ignore[misc]
        losses, ground_up = prices(keys, records)
        seen = planner.Seen(records, ground_up)
        if watch:
            watch(len(keys), plan.design.total(losses))
        if samples == wanted:
            wanted = _samples_needed(samples, job.target_cov, plan, losses)
        if samples >= min(_CHECKED_AFTER, wanted):
            check.start(keys, records, losses, plan.design.population)
    progress("Pricing", 0, 0)
    job, appraisal = dataclasses.replace(job, samples=samples), appraise(dispatcher, keys, records)
    data = assemble(job, plan, records, appraisal, periods, lambda: check.finish(progress))
    return Result(data, folder, reused=analyses.reused, workers_lost=dispatcher.lost)


def _planner(
    job: Job, dispatcher: Dispatcher[Chain], journal: Journal, period: float, height: float
) -> planner.Planner:
    if not journal.is_used:
        journal.note("in_rounds", True)  # release 0.1 left no such note
    if job.plan:
        return planner.Fixed(job.plan)
    if isinstance(job.chain.site, Stripes):
        return planner.Fixed(job.chain.site.plan(job.samples))
    if job.sampling == "monte-carlo":
        return planner.Plain(job.chain)
    if journal.recall("in_rounds"):
        return planner.Learning(dispatcher, period)
    return FirstRelease(dispatcher, period, height)


def _prepare(chain: Chain, number: int) -> tuple[Array, float] | None:
    """One worker compiles, for the others to find its cache. Meanwhile they load their libraries."""
    return None if number else chain.rehearse()


def _samples_needed(samples: int, target_cov: float | None, plan: Plan, losses: Array) -> int:
    mean = plan.design.weight @ losses
    if target_cov is None or mean == 0 or (excess := plan.design.moments(losses)[0] / (target_cov * mean) ** 2) <= 1:
        return samples
    # Later samples tell more than the first did, so a root of the excess is the better guess.
    return min(math.ceil(samples * np.clip(excess**0.7, _LEAST_GROWTH, _MOST_GROWTH)), MOST_SAMPLES)


def appraise(dispatcher: Dispatcher[Chain], keys: list[Key], records: Record, whole: bool = True) -> Appraisal:
    """On the workers, since a user's model may print or crash. The keys are in the order of their sources."""
    batches, size = [], dispatcher.chain.pricing.batch_size
    sources, indices = map(np.array, zip(*keys, strict=True))
    for source in dispatcher.chain.site.sources:
        own = np.flatnonzero(sources == source)
        for places in np.split(own, range(size, len(own), size)) if len(own) else ():
            batches.append((source, tuple(indices[places].tolist()), records[places].tobytes(), whole))
    return joined(dispatcher.all(_appraise, batches))


def _appraise(chain: Chain, source: str, indices: tuple[int, ...], records: bytes, whole: bool) -> Appraisal:
    return chain.appraise(source, np.array(indices), np.frombuffer(records, chain.record_type), whole)


class _Prices:
    """Samples' losses, after and before any insurance, as the run goes on. Each is priced once."""

    def __init__(self, dispatcher: Dispatcher[Chain]) -> None:
        self._dispatcher, self._known = dispatcher, dict[Key, tuple[float, float]]()

    def __call__(self, keys: list[Key], records: Record) -> Array:
        if places := [place for place, key in enumerate(keys) if key not in self._known]:
            new, analysed = [keys[place] for place in places], records[places]
            bill = self._dispatcher.chain.bill(analysed, appraise(self._dispatcher, new, analysed, whole=False))
            self._known.update(zip(new, zip(bill.loss, bill.ground_up, strict=True), strict=True))
        return np.array([self._known[key] for key in keys]).T
