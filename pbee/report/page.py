"""report.html: one file with nothing to fetch, for a client to read."""

import base64
import functools
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from pbee.assessment.results import answers, people
from pbee.assessment.results.result import Result
from pbee.assessment.sampling import audit
from pbee.damage.plugins import P58
from pbee.report import loss_plots, shaking_plots
from pbee.report.building_plots import draw_mesh
from pbee.report.figures import figure
from pbee.report.loss_text import outcome_rates
from pbee.structure.model.structure import Structure
from pbee.support.files import write_text
from pbee.support.numbers import amount, interval, money, money_unit, percent

# Small, so that their text can still be read on a phone.
_SIZE = (5.4, 4.3)
_MOST_COMPONENTS = 12


def save_page(result: Result, path: Path, structure: Structure) -> None:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"money": money, "amount": amount, "percent": percent, "unit": money_unit, "odds": _odds}
    environment.filters["interval"] = lambda estimate, write=money: interval(estimate, write)[1]
    summary, inputs = result.summary, result.inputs
    plots = {
        name: _picture(lambda made, draw=draw: draw(made.subplots(), result), *_SIZE)  # type: ignore[misc]
        for name, draw in _drawings(result).items()
    }
    if mesh := structure.mesh:
        plots["building"] = _picture(lambda made: draw_mesh(made, mesh), 5.0, 5.4)
    page = environment.get_template("page.html").render(
        run=summary,
        inputs=inputs,
        unit=money_unit(summary),
        is_p58=inputs["damage"][0] == P58,
        plots=plots,
        answers=answers.answers(summary),
        cell=answers.cell,
        write={"percent": percent, "amount": amount},
        state_names=answers.STATE_NAMES,
        worth_name=answers.worth_name(summary),
        structure=structure,
        script=inputs["building"].get("script"),
        largest_sa_g=float(result.shaking_curves["sa_g"].max()),
        storeys=result.data.sizes["storey"],
        analyses=result.data.sizes["sample"],
        outcomes=outcome_rates(summary),
        shares=_shares(summary, inputs["damage"][0] == P58),
        notes={c["name"]: c["note"] for c in (inputs["inventory"] or {"components": []})["components"]},
        tolerance=audit.TOLERANCE,
        versions={name: version for name, version in json.loads(result.data.attrs["versions"]).items() if version},
        files={
            key: json.dumps(_without_paths(inputs[key]), indent=1, ensure_ascii=False) for key in ("site", "building")
        },
    )
    write_text(path, page)


def _drawings(result: Result) -> dict[str, Callable[..., None]]:
    summary, given = result.summary, functools.partial
    drawings: dict[str, Callable[..., None]] = {
        "annual": loss_plots.annual_curve,
        "horizon": given(loss_plots.horizon_curves, thesis=False),
        "knowledge": loss_plots.knowledge_band,
        "drift": given(shaking_plots.profile, of_drift=True),
        "acceleration": given(shaking_plots.profile, of_drift=False),
        "vulnerability": given(shaking_plots.against_shaking, column="mean_loss_ratio", label="Mean loss"),
    }
    if summary["annual_collapse_rate"]["value"]:
        drawings["collapse"] = given(
            shaking_plots.against_shaking, column="probability_collapse", label="Chance of collapse"
        )
    if summary["recovery"]:
        areas = people.occupancy_of(result.inputs).areas(result.data.sizes["storey"])
        drawings |= {
            "recovery": given(shaking_plots.recovery, areas=areas),
            "days": given(shaking_plots.exceedance, of_days=True),
        }
    if summary["casualties"]:
        drawings["casualties"] = given(shaking_plots.exceedance, of_days=False)
    return drawings


def _picture(draw: Callable[[Figure], None], width: float, height: float) -> str:
    with figure(content := io.BytesIO(), "", width, height) as made:
        draw(made)
    return base64.b64encode(content.getvalue()).decode()


def _odds(rate: float) -> str:
    return f"1 in {money(1 / rate)}"


def _shares(summary: dict[str, Any], is_p58: bool) -> dict[str, list[tuple[str, float]]]:
    """Each breakdown's rows. Storeys run from the top down, and minor components are summed."""
    shares = {
        kind: [(name, part["expected_annual_loss"]["value"]) for name, part in summary[kind].items()]
        for kind in ("sources", "groups", "components", "storeys", "shaking_levels")
    }
    if not is_p58:
        shares["groups"] = []  # each category is a group of its own, so the components say the same
    ranked = sorted(shares["components"], key=lambda row: -row[1])
    rest = ranked[_MOST_COMPONENTS:]
    shares["components"] = ranked[:_MOST_COMPONENTS] + [("all others", sum(value for _, value in rest))] * bool(rest)
    return shares | {"storeys": shares["storeys"][::-1]}


def _without_paths(value: Any, key: str = "") -> Any:
    """The page goes to a client, who has no use for the engineer's folders or script."""
    if isinstance(value, dict):
        return {k: _without_paths(v, k) for k, v in value.items() if (key, k) != ("script", "text")}
    if isinstance(value, list):
        return [_without_paths(item, key) for item in value]
    is_path = isinstance(value, str) and key in ("file", "components", "fragilities", "consequences")
    return Path(value).name if is_path else value
