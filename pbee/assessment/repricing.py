"""New losses from a stored run's analyses."""

import json
from collections.abc import Sequence

from pbee.assessment.job import Job, analysed_part
from pbee.assessment.results.result import Result
from pbee.assessment.sampling.analysing import keys_of
from pbee.assessment.sampling.dispatch import Dispatcher
from pbee.assessment.sampling.run import appraise
from pbee.assessment.storage.dataset import assemble, records_of
from pbee.assessment.storage.stored import job_of, label
from pbee.assessment.terms import as_list, check_names
from pbee.damage import plugins
from pbee.damage.plugins import P58, ModelSpec, Stored
from pbee.errors import InputError
from pbee.workers.local import Workers


def stored_models(run: Result, specs: ModelSpec | Sequence[ModelSpec]) -> tuple[str, ...]:
    """Members' histories are not stored, so a structural model must be one that the run used."""
    stored, names = dict(run.inputs["structural_models"]), []
    for spec in as_list(specs):
        if not (isinstance(spec, str) and spec in (P58, *stored)):
            model = plugins.structural(spec)
            if stored.get(spec := model.name) != model.source:
                raise InputError(
                    f"{label(run)} holds no damage indices of this {model.name}, and they need the analyses. Choose "
                    f"from {', '.join([*stored, P58])}, or run `pbee loss --plan {label(run)}` with that model."
                )
        names.append(str(spec))
    return check_names(names)


def shares_analyses(run: Result, job: Job) -> bool:
    """Whether the job differs from the run in its prices alone."""
    return job.analysis_inputs == job_of(run).analysis_inputs


def check_repriceable(run: Result, job: Job) -> None:
    before, after = (analysed_part(inputs["building"]) for inputs in (run.inputs, job.inputs))
    if "digest" not in before.get("script", {}):  # release 0.1 stored none
        after.get("script", {}).pop("digest", None)
    if changed := [key for key in before | after if before.get(key) != after.get(key)]:
        raise InputError(
            f"{job.chain.building.name} differs from the building of {label(run)} in its {' and '.join(changed)}, "
            f"which needs new analyses. Run `pbee loss --plan {label(run)}` with it."
        )
    if not set(job.chain.site.periods) <= set(run.data["period"].to_numpy()):
        raise InputError(f"the site's targets are at periods that {label(run)} did not store. Keep its targets.")
    model = job.chain.terms.nonstructural
    tables = [
        [(name, c["demand"], c["damage_ratio"]) for name, c in inputs["building"]["nonstructural"].items()]
        for inputs in (run.inputs, job.inputs)
    ]
    if isinstance(model.function, Stored) and tables[0] != tables[1]:
        raise InputError(
            f"the new categories need the model {model.name} again. Give it: --nonstructural FILE.py:{model.name}."
        )


def price_again(run: Result, job: Job, workers: Workers) -> Result:
    assert job.plan is not None
    records = records_of(run.data.sel(period=job.chain.site.periods), job.chain.record_type)
    appraisal = {"damage_ratio": run.data["damage_ratio"].to_numpy()}
    appraisal |= appraise(Dispatcher(job.chain, workers, job.timeout), keys_of(job.chain, job.plan), records)
    audit = json.loads(run.data.attrs["audit"])
    return Result(assemble(job, job.plan, records, appraisal, run.data["mean_periods"].to_numpy(), lambda: audit))
