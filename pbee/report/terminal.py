"""Text for the terminal. Results go to standard output; progress and warnings to standard error."""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from pbee.quantities import Progress


def _plain(text: str) -> Text:
    """Users' text is neither markup nor control codes."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))


def say(text: str = "", style: str | None = None) -> None:
    Console(highlight=False).print(_plain(text), style=style, soft_wrap=True)


def warn(text: str) -> None:
    Console(stderr=True, highlight=False).print(_plain(f"Warning: {text}"), style="yellow", soft_wrap=True)


def print_json(document: Any) -> None:
    sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, head in enumerate(heads):
        table.add_column(_plain(head), justify="left" if place < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(_plain(str(cell)) for cell in row))
    say()
    Console().print(table)


def money(value: float) -> str:
    """To three digits, which is more than the sampling gives."""
    if value < 0:
        return f"-{money(-value)}"
    return (
        f"{float(f'{value:.3g}'):,.0f}"
        if value >= 100
        else f"{value:.3g}"
        if value >= 0.01 or not value
        else f"{value:.2f}"
    )


def money_unit(priced: dict[str, Any]) -> str:
    """Such as "2011 USD"."""
    return f"{priced['price_year'] or ''} {priced['currency']}".strip()


def outcome_rates(summary: dict[str, Any]) -> dict[str, dict[str, float]]:
    names = {"collapse": "Collapse", "irreparable": "Irreparable drift", "total_loss": "Not worth repairing"}
    return {name: rate for key, name in names.items() if (rate := summary[f"annual_{key}_rate"])}


def interval(estimate: dict[str, float]) -> tuple[str, str]:
    return money(estimate["value"]), f"{money(estimate['low'])} to {money(estimate['high'])}"


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal, and a line at each tenth in a log. A total of 0 is a stage of unknown length."""
    console, last = Console(stderr=True), ("", -1)
    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TextColumn("{task.fields[count]}"),
    )
    times = progress.TimeElapsedColumn(), progress.TimeRemainingColumn()
    with progress.Progress(
        *columns, *times, console=console, transient=True, refresh_per_second=4, disable=not console.is_terminal
    ) as bar:

        def report(stage: str, done: int, total: int) -> None:
            nonlocal last
            count, now = (
                f"{done:,}/{total:,}" if total else f"{done:,}" * bool(done),
                (stage, total and 10 * done // total),
            )
            if stage != last[0] or now < last:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(stage, total=total or None, completed=done, count=count)
            bar.update(bar.task_ids[0], completed=done, count=count)
            if now != last and not console.is_terminal:
                print(f"{stage} {count}".strip(), file=sys.stderr, flush=True)
            last = now

        yield report


def print_loss(summary: dict[str, Any]) -> None:
    currency, sources, audit = money_unit(summary), summary["sources"], summary["audit"]
    say(f"{summary['building']}; {summary['site']}", "bold")
    if policy := summary["insurance"]:
        limit = f", up to {money(policy['limit'])}" if policy["limit"] else ""
        say(f"Losses are what a policy pays: each less a deductible of {money(policy['deductible'])}{limit}.")
    present = f"Present value, {summary['horizon']:g} years at {100 * summary['discount_rate']:g}%"
    print_table(
        ("", currency, "95% interval"),
        [
            ("Expected annual loss", *interval(summary["expected_annual_loss"])),
            (present, *interval(summary["expected_present_value"])),
            *((f"Loss at {int(years):,} years", *interval(e)) for years, e in summary["loss_at_return_period"].items()),
        ],
    )
    print_table(
        ("Source", "A year", "Analyses", "Mean loss", "Annual loss", "95% interval"),
        [
            (name, f"{s['annual_rate']:.3g}", s["samples"], money(s["mean_loss"]), *interval(s["expected_annual_loss"]))
            for name, s in sources.items()
        ],
    )
    groups = [(name, *interval(group["expected_annual_loss"])) for name, group in summary["groups"].items()]
    print_table(("Component group", "Annual loss", "95% interval"), groups)
    if len(summary["damage_models"]) > 1:
        print_table(
            ("Damage model", "Annual loss", "Structure alone", "95% interval", ""),
            [
                (
                    name,
                    money(model["expected_annual_loss"]["value"]),
                    *interval(model["expected_annual_structural_loss"]),
                    money_unit(model),
                )
                for name, model in summary["damage_models"].items()
            ],
        )
    if len(rates := outcome_rates(summary)) > 1:
        rows = [(name, f"{e['value']:.2g}", f"{e['low']:.2g} to {e['high']:.2g}") for name, e in rates.items()]
        print_table(("Building replaced", "A year", "95% interval"), rows)
    say()
    if p58 := summary["p58"]:
        time, carbon = (money(p58[f"expected_annual_{name}"]["value"]) for name in ("repair_time", "carbon"))
        say(f"By FEMA P-58, a year's repairs take {time} worker-days and {carbon} kg of CO2e, on average.")
    low, _, high = map(money, summary["knowledge"]["expected_annual_loss_percentiles"].values())
    say(f"Uncertainty of knowledge puts the expected annual loss between {low} and {high} (5% to 95%).")
    count, collapsed, failed = (
        sum(s[key] for s in sources.values()) for key in ("samples", "collapsed", "unconverged")
    )
    say(f"{count:,} analyses: {collapsed} collapsed, {failed} did not converge.")
    if audit["samples"]:
        engine = "OpenSees" if audit["engine"] == "opensees" else "the compiled engine"
        say(
            f"Cross-check of {audit['samples']} in {engine}: "
            f"peak drifts differ by {audit['largest_difference']:.3%} at most."
        )
    if summary["limits"]:
        say(f"Limits of the site: {summary['limits']}")
