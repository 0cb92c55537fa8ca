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
from pbee.support.numbers import money

OUTCOMES = {"collapse": "Collapse", "irreparable": "Irreparable drift", "total_loss": "Not worth repairing"}


def _plain(text: str) -> Text:
    """Users' text is neither markup nor control codes."""
    return Text(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))


def say(text: str = "", style: str | None = None) -> None:
    Console(highlight=False).print(_plain(text), style=style, soft_wrap=True)


def warn(text: str) -> None:
    Console(stderr=True, highlight=False).print(_plain(f"Warning: {text}"), style="yellow", soft_wrap=True)


def print_estimate(analyses: int, estimate: Sequence[float]) -> None:
    """Of a run that goes on. It stands above the progress bar."""
    value, low, high = map(money, estimate)
    print(
        f"After {analyses:,} analyses: an expected annual loss of {value} ({low} to {high})",
        file=sys.stderr,
        flush=True,
    )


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
