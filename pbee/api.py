"""The jobs that make a run folder, from their inputs to their results."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from pbee.assessment import alternatives, recorded, repricing, terms
from pbee.assessment.chain import Chain
from pbee.assessment.collapse.result import Ida
from pbee.assessment.collapse.study import Study
from pbee.assessment.job import Job
from pbee.assessment.recorded import Suites
from pbee.assessment.results.comparison import Comparison, Values
from pbee.assessment.results.result import TABLES, Result, open_run
from pbee.assessment.sampling.run import Watcher
from pbee.assessment.sampling.run import run as run_job
from pbee.assessment.storage import stored
from pbee.assessment.storage.journal import LOG, Journal, open_journal
from pbee.assessment.terms import Paths, Terms
from pbee.damage import plugins
from pbee.damage.plugins import P58, ModelSpec
from pbee.errors import InputError, check_whole
from pbee.loss.discounting import Discounting
from pbee.quantities import Progress, no_progress
from pbee.sites.site import Site
from pbee.sites.stripes import METHOD
from pbee.sites.tables import Choice
from pbee.structure.loading import engine_for, load_building
from pbee.support.ownership import overwriting, refuse_foreign
from pbee.workers import MOST_WORKERS, start_workers
from pbee.workers.local import Workers

Run = Result | str | Path
T = TypeVar("T")

# A source: in a run, and at the start of one that goes on to a precision.
_SAMPLES, _FIRST_SAMPLES = 1000, 50
_RUN_FILES = (
    *("results.nc", "summary.json", "report.html"),
    *(f"{name}.csv" for name in TABLES),
    *(f"{name}.png" for name in ("loss_curve", "sources", "horizon", "knowledge", "breakdown")),
)


def assess(
    site: str | Path | None = None,
    building: str | Path = "tower",
    *,
    hazard: str | Path | None = None,
    records: Suites | None = None,
    stripes: int | None = None,
    sa_period: float | None = None,
    angle: float | None = None,
    pairs: bool = False,
    dt: float | None = None,
    units: str | None = None,
    location: str | None = None,
    site_class: str | None = None,
    period: float | None = None,
    hazard_units: str | None = None,
    damage: ModelSpec | Sequence[ModelSpec] | None = None,
    nonstructural: ModelSpec = "ferritto",
    components: str | Path | None = None,
    fragilities: Paths = (),
    consequences: Paths = (),
    replacement: bool | None = None,
    deductible: float = 0.0,
    limit: float | None = None,
    samples: int | None = None,
    seed: int = 0,
    sampling: str = "stratified",
    target_cov: float | None = None,
    plan: Run | None = None,
    engine: str | None = None,
    audit: int = 2,
    discount_rate: float = 0.03,
    horizon: float = 50.0,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    watch: Watcher | None = None,
) -> Result:
    """What earthquakes at a site will cost a building. In place of a site, give a `hazard` table and `records`.

    The arguments are those of `pbee loss`, and a damage model may also be any callable. Nothing is
    written unless `out` is given; an `{inputs}` in it stands for a short code of the inputs.
    `progress` is called with a stage's name, the analyses done and their number, and `watch` now and then with the
    analyses so far and the expected annual loss by them.

    Raises `InputError` for a mistake in the input, and `AnalysisError` if no result could be had.
    """
    plugins.try_files([*terms.as_list(damage or ()), nonstructural], timeout)
    models = None if damage is None else terms.damage_models(damage)
    other, table = None if plan is None else _opened(plan), Choice(location, period, hazard_units, site_class)
    given = recorded.Request(hazard, table, records, dt, units, pairs, sa_period, angle, stripes)
    given.check(site, sampling, target_cov)
    simulated = None if site is None else Site.load(site)
    structure = load_building(building)
    names, structural = models or terms.damage_models(terms.usual_damage(structure))
    structure = terms.with_tables(structure, names, components, fragilities, consequences)
    planned_period = other.inputs["site"]["ground_motion"].get("period") if other else None
    place = simulated or given.stripes_for(structure, planned_period)
    inventory = terms.inventory_of(structure, names)
    priced = Terms(names, plugins.nonstructural(nonstructural), inventory, replacement, deductible, limit)
    taken, samples = None, _either(samples, _SAMPLES if target_cov is None else _FIRST_SAMPLES)
    if other is not None:
        asked = {"samples": (samples, _SAMPLES), "seed": (seed, 0), "sampling": (sampling, "stratified")}
        clashes = [key for key, (value, usual) in asked.items() if value not in (usual, other.inputs[key])]
        clashes = ["precision"] if target_cov is not None else clashes
        if clashes:
            raise InputError(f"the plan of {stored.label(other)} sets the {clashes[0]}. Give only one.")
        taken, (samples, seed, sampling) = stored.plan_of(other, place), (other.inputs[key] for key in asked)
    chain, discounting = Chain(place, structure, structural, seed, priced), Discounting(discount_rate, horizon)
    engine = engine_for(chain.structure, engine)
    job = Job(chain, engine, sampling if simulated else METHOD, samples, target_cov, audit, discounting, timeout, taken)
    return _analyse(job, workers, scheduler, out, overwrite, progress, watch)


def reprice(
    run: Run,
    *,
    building: str | Path | None = None,
    site: str | Path | None = None,
    rates: Mapping[str, float] | None = None,
    damage: ModelSpec | Sequence[ModelSpec] | None = None,
    nonstructural: ModelSpec | None = None,
    components: str | Path | None = None,
    fragilities: Paths = (),
    consequences: Paths = (),
    replacement: bool | None = None,
    deductible: float | None = None,
    limit: float | None = None,
    discount_rate: float | None = None,
    horizon: float | None = None,
    workers: int | None = None,
    timeout: float | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> Result:
    """A run's losses on other terms, with no new analysis. What is not given stays as it was.

    The arguments are those of `pbee reprice`. `rates` gives sources' new annual rates, by name.
    """
    source = _opened(run)
    plugins.try_files([*terms.as_list(damage or ()), nonstructural], timeout)
    old = stored.job_of(source)
    before, place = old.chain.terms, stored.with_rates(Site.load(site) if site else old.chain.site, rates or {})
    structure = load_building(building) if building else old.chain.building
    if damage is None and terms.usual_damage(structure) == P58 != terms.usual_damage(old.chain.building):
        damage = P58
    names = before.damage if damage is None else repricing.stored_models(source, damage)
    structure = terms.with_tables(structure, names, components, fragilities, consequences)
    kept = P58 in names and not (building or components or fragilities or consequences)
    priced = Terms(
        names,
        before.nonstructural if nonstructural is None else plugins.nonstructural(nonstructural),
        (before.inventory if kept else None) or terms.inventory_of(structure, names),
        _either(replacement, before.replacement),
        _either(deductible, before.deductible),
        _either(limit, before.limit),
    )
    job = dataclasses.replace(
        old,
        chain=dataclasses.replace(old.chain, site=place, building=structure, terms=priced),
        discounting=Discounting(
            _either(discount_rate, old.discounting.rate), _either(horizon, old.discounting.horizon)
        ),
        timeout=timeout,
        plan=stored.plan_of(source, place),
    )
    repricing.check_repriceable(source, job)
    folder = _folder(out, job)
    if folder and source.folder and folder.resolve() == source.folder.resolve():
        raise InputError(f"{folder} is the run that is being repriced, and stays as it is. Choose another --out.")
    return _carry_out(job, lambda pool, _: repricing.price_again(source, job, pool), workers, None, folder, overwrite)


def compare(
    before: Run,
    after: Run | Sequence[Run],
    *,
    retrofit_cost: float | Sequence[float] | None = None,
    day_cost: float | None = None,
    death_cost: float | None = None,
    injury_cost: float | None = None,
    workers: int | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """What alternatives to a run's building save on the same earthquakes, whether they pay, and which is best.

    `after` is a run, or a building to analyse as `before` was, or several, each with its `retrofit_cost`. A run with a
    sampling plan of its own is analysed again on that of `before`. Nothing is written unless `out` is given.
    """
    from pbee.report.comparison import FILES, save_comparison

    first, values = _opened(before), Values(day_cost, death_cost, injury_cost)
    options = alternatives.gather(first, [after] if isinstance(after, Run) else after, retrofit_cost, values)
    with overwriting(overwrite):
        refuse_foreign([] if out is None else [Path(out, name) for name in FILES])
        runs = [option.run or _on_the_plan_of(first, option.job, workers, out, progress) for option in options]
        values.check(runs)
        (second, cost), *others = zip(runs, (option.cost for option in options), strict=True)
        comparison = Comparison(first, second, cost, tuple(others), values)
        if out is not None:
            save_comparison(comparison, Path(out))
    return comparison


def ida(
    records: str | Path,
    building: str | Path = "tower",
    *,
    collapse_drift: float | None = None,
    site: str | Path | None = None,
    hazard: str | Path | None = None,
    mce: float | None = None,
    sa_period: float | None = None,
    angle: float | None = None,
    pairs: bool = False,
    dt: float | None = None,
    units: str | None = None,
    location: str | None = None,
    site_class: str | None = None,
    period: float | None = None,
    hazard_units: str | None = None,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Ida:
    """Scale each record of a suite until the building collapses, at its mean values, and fit its fragility.

    The arguments are those of `pbee ida`. Nothing is written unless `out` is given.
    """
    from pbee.report.collapse import FILES, save_ida

    table = Choice(location, period, hazard_units, site_class)
    given = recorded.Request(hazard, table, records, dt, units, pairs, sa_period, angle)
    study = Study(given, load_building(building), site, collapse_drift, mce, engine, timeout)
    with overwriting(overwrite):
        refuse_foreign([] if out is None else [Path(out, name) for name in FILES])
        with start_workers(workers, scheduler) as pool:
            found = study.run(pool, progress or no_progress)
        if out is not None:
            save_ida(found, Path(out))
    return found


def _on_the_plan_of(
    first: Result, job: Job, workers: int | None, out: str | Path | None, progress: Progress | None
) -> Result:
    folder = _folder(out and Path(out, "after-{inputs}"), job)
    if repricing.shares_analyses(first, job):
        return _carry_out(job, lambda pool, _: repricing.price_again(first, job, pool), workers, None, folder, False)
    return _analyse(job, workers, None, folder, False, progress)


def _opened(run: Run) -> Result:
    return run if isinstance(run, Result) else open_run(run)


def _either(new: T | None, old: T) -> T:
    return old if new is None else new


def _folder(out: str | Path | None, job: Job) -> Path | None:
    return None if out is None else Path(str(out).replace("{inputs}", job.fingerprint))


def _analyse(
    job: Job,
    workers: int | None,
    scheduler: str | None,
    out: Any,
    overwrite: bool,
    progress: Progress | None,
    watch: Watcher | None = None,
) -> Result:
    folder = _folder(out, job)

    def work(pool: Workers, journal: Journal) -> Result:
        return run_job(job, pool, journal, progress or no_progress, watch, folder)

    return _carry_out(job, work, workers, scheduler, folder, overwrite)


def _carry_out(
    job: Job,
    work: Callable[[Workers, Journal], Result],
    workers: int | None,
    scheduler: str | None,
    folder: Path | None,
    overwrite: bool,
) -> Result:
    if workers is not None:
        check_whole("workers", workers, 1, MOST_WORKERS)  # before a folder is made
    with overwriting(overwrite):
        refuse_foreign([folder / name for name in _RUN_FILES] if folder else [])
    with (
        overwriting(overwrite),
        open_journal(folder, job.analysis_inputs, job.settings, overwrite) as journal,
        start_workers(workers, scheduler, folder and folder / LOG) as pool,
    ):
        result = dataclasses.replace(work(pool, journal), folder=folder)
        journal.note("finished_samples", result.inputs["samples"])
        if folder is not None:
            from pbee.report import run_folder

            run_folder.save_all(result, folder, job.chain.structure, pool)
    return result
