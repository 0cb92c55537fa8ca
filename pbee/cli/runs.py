"""What the commands that make a run folder print."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pbee.assessment.results.result import Result


def announce(result: "Result", as_json: bool) -> None:
    from pbee.report import terminal
    from pbee.report.loss_text import print_loss

    if as_json:
        terminal.print_json(result.summary)
    else:
        print_loss(result.summary)
        reused = f" ({result.reused:,} analyses were there already)" if result.reused else ""
        terminal.say(f"Report, curves and samples: {result.folder}{reused}")
    if result.workers_lost:
        terminal.warn(f"A worker crashed or hung {result.workers_lost} times, and its work was tried again.")
    for warning in result.summary["warnings"]:
        terminal.warn(warning)
