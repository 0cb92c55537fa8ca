"""A run's figures, for the terminal."""

from typing import Any

from pbee.assessment.results.answers import answers
from pbee.report.terminal import OUTCOMES, print_table, say
from pbee.support.numbers import interval, money, money_unit


def outcome_rates(summary: dict[str, Any]) -> dict[str, dict[str, float]]:
    return {name: rate for key, name in OUTCOMES.items() if (rate := summary[f"annual_{key}_rate"])}


def print_answers(summary: dict[str, Any]) -> None:
    found = answers(summary)
    print_table(
        ("Means, with 95% intervals", *(head for head, _ in found.heads)),
        [(name, *("\n".join(cell).strip() for cell in row)) for name, row in found.rows],
    )


def print_loss(summary: dict[str, Any]) -> None:
    currency, sources, audit = money_unit(summary), summary["sources"], summary["audit"]
    say(f"{summary['building']}; {summary['site']}", "bold")
    if policy := summary["insurance"]:
        limit = f", up to {money(policy['limit'])}" if policy["limit"] else ""
        say(f"Losses are what a policy pays: each less a deductible of {money(policy['deductible'])}{limit}.")
    print_answers(summary)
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
    if summary["assumptions"]:
        say(f"The report lists {len(summary['assumptions'])} assumptions on contents, people and recovery.")
    if summary["limits"]:
        say(f"Limits of the site: {summary['limits']}")
