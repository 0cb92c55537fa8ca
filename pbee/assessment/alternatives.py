"""What a run is to be compared with, all checked before any of it is analysed."""

import dataclasses
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import NamedTuple

from pbee.assessment import repricing, terms
from pbee.assessment.job import Job
from pbee.assessment.results.comparison import LETTERS, Values, check_comparable, same_plan
from pbee.assessment.results.result import Result, open_run
from pbee.assessment.storage import stored
from pbee.damage.plugins import Stored
from pbee.errors import InputError
from pbee.sites.stripes import METHOD
from pbee.structure.loading import engine_for, load_building


class Alternative(NamedTuple):
    job: Job
    run: Result | None
    """If there is one on the first run's earthquakes."""
    cost: float | None


def gather(
    first: Result, given: Sequence[Result | str | Path], costs: float | Sequence[float] | None, values: Values
) -> list[Alternative]:
    if not 0 < len(given) < len(LETTERS):
        raise InputError(f"there are {len(given)} alternatives. Give from 1 to {len(LETTERS) - 1}.")
    each = [None] * len(given) if costs is None else [costs] if isinstance(costs, Real | float) else list(costs)
    if len(each) != len(given):
        raise InputError(
            f"there are {len(given)} alternatives, and {len(each)} of --retrofit-cost. Give one for each, in order."
        )
    values.check([first])
    old, found = stored.job_of(first), []
    for option, cost in zip(given, each, strict=True):
        run = option if isinstance(option, Result) else open_run(option) if Path(option).is_dir() else None
        job = stored.job_of(run) if run else _like(old, option)
        moneys = [terms.money_of(one.chain.building, one.chain.terms.damage[0]) for one in (old, job)]
        check_comparable(first.inputs, job.inputs, moneys, cost)
        if values != Values() and not job.chain.pricing.aftermath:
            raise InputError(f"{job.chain.building.name} needs an [occupancy] and fema-p58, as the first run has.")
        is_ready = run is not None and same_plan(first, run)
        found.append(Alternative(job, run, cost) if is_ready else Alternative(_planned(first, job), None, cost))
    return found


def _like(old: Job, building: Result | str | Path) -> Job:
    assert not isinstance(building, Result)
    names = old.chain.terms.damage
    structure = terms.with_tables(load_building(building), names)
    priced = dataclasses.replace(old.chain.terms, inventory=terms.inventory_of(structure, names))
    chain = dataclasses.replace(old.chain, building=structure, terms=priced)
    engine = engine_for(chain.structure, None if chain.structure.fallback else old.engine)
    return dataclasses.replace(old, chain=chain, engine=engine)


def _planned(first: Result, job: Job) -> Job:
    chain, inputs = dataclasses.replace(job.chain, seed=first.inputs["seed"]), first.inputs
    plan = stored.plan_of(first, chain.site)
    job = dataclasses.replace(job, chain=chain, plan=plan, sampling=inputs["sampling"], samples=inputs["samples"])
    own_code = any(isinstance(model.function, Stored) for model in (*chain.structural, chain.terms.nonstructural))
    lacks_input = chain.structure.mesh is None or job.sampling == METHOD
    if own_code or (lacks_input and not repricing.shares_analyses(first, job)):
        raise InputError(
            f"{chain.building.name} must be analysed on the first run's earthquakes, and that needs your own "
            f"files. Make its run with `pbee loss --plan {stored.label(first)}`, and compare the folders."
        )
    return job
