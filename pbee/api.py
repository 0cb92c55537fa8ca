"""The main job, from its inputs to its result and its run folder."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from pbee.assessment.chain import Chain
from pbee.assessment.job import Job, check_whole, structural_models
from pbee.assessment.journal import open_journal
from pbee.assessment.result import Result, save
from pbee.assessment.run import run
from pbee.assessment.workers import LocalWorkers, Workers, usable_cores
from pbee.damage import plugins
from pbee.damage.plugins import ModelSpec
from pbee.loss.discounting import Discounting
from pbee.quantities import Progress, no_progress
from pbee.sites.site import Site
from pbee.structure.structures import engine_for, load_building

MOST_WORKERS = 512


def assess(
    site: str | Path,
    building: str | Path = "tower",
    *,
    damage: ModelSpec | Sequence[ModelSpec] = "mehanny-deierlein",
    nonstructural: ModelSpec = "ferritto",
    samples: int = 1000,
    seed: int = 0,
    sampling: str = "stratified",
    target_cov: float | None = None,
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
) -> Result:
    """What earthquakes at a site will cost a building.

    The arguments are those of `pbee loss`, and a damage model may also be any callable. Nothing is
    written unless `out` is given; an `{inputs}` in it stands for a short code of the inputs.
    `progress` is called with a stage's name, the analyses done and their number.

    Raises `InputError` for a mistake in the input, and `AnalysisError` if no result could be had.
    """
    chain = Chain(
        Site.load(site), load_building(building), structural_models(damage), plugins.nonstructural(nonstructural), seed
    )
    engine = engine_for(chain.building, engine)
    job = Job(chain, engine, sampling, samples, target_cov, audit, Discounting(discount_rate, horizon), timeout)
    count = usable_cores() if workers is None else workers
    check_whole("workers", count, 1, MOST_WORKERS)
    folder = None if out is None else Path(str(out).replace("{inputs}", job.fingerprint))
    chain.frame  # noqa: B018 (a mistake in the building is refused before a folder is made)
    with open_journal(folder, job.chain_inputs, job.settings, overwrite) as journal:
        with _start_workers(count, scheduler, folder) as pool:
            result = run(job, pool, journal, progress or no_progress, folder)
        if folder is not None:
            from pbee.report.loss_plots import save_plots

            save(result, folder)
            save_plots(result, folder)
    return result


def _start_workers(count: int, scheduler: str | None, folder: Path | None) -> AbstractContextManager[Workers]:
    if scheduler is None:
        return LocalWorkers(count, folder and folder / "engine.log")
    from pbee.assessment.cluster import ClusterWorkers

    return ClusterWorkers(scheduler)
