from pathlib import Path

import click

from pbee.cli import options
from pbee.errors import InputError


@click.command("export")
@click.argument("run", type=options.FOLDER)
@options.source
@click.option(
    "--rows", type=click.IntRange(1, 50_000), metavar="N", help="Draw this many by weight, so that all count alike."
)
@click.option("--openquake", is_flag=True, help="Write vulnerability and fragility functions instead.")
@click.option("--taxonomy", metavar="NAME", help="Their id in OpenQuake.  [default: from the building's name]")
@click.option("--out", type=Path, metavar="FILE.csv|DIR", help="The demand file, or a folder.  [default: RUN]")
@options.overwrite
@options.as_json
def command(
    run: Path,
    sources: tuple[str, ...],
    rows: int | None,
    openquake: bool,
    taxonomy: str | None,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Write a run's demands for pelicun, or its vulnerability for OpenQuake."""
    if openquake and (sources or rows):
        raise InputError("--source and --rows are for pelicun's demands. Leave them out, or --openquake.")
    if taxonomy and not openquake:
        raise InputError("--taxonomy is for OpenQuake's functions. Add --openquake.")
    if openquake:
        _functions(run, taxonomy, out or run, as_json)
    else:
        _demands(run, sources, rows, out, overwrite, as_json)


def _functions(run: Path, taxonomy: str | None, folder: Path, as_json: bool) -> None:
    from pbee.assessment.results.result import open_run
    from pbee.assessment.storage.openquake import functions
    from pbee.report import terminal
    from pbee.support.files import write_text
    from pbee.support.numbers import money_unit
    from pbee.support.ownership import refuse_foreign

    if folder.suffix.lower() in (".xml", ".csv"):
        raise InputError(f"--openquake writes several files. Give a folder as --out, such as {folder.with_suffix('')}.")
    files, facts = functions(open_run(run), taxonomy)
    refuse_foreign([folder / name for name in files])
    for name, text in files.items():
        write_text(folder / name, text)
    if as_json:
        terminal.print_json({"files": [str(folder / name) for name in files]} | facts)
        return
    for name in files:
        terminal.say(str(folder / name))
    terminal.say(
        f"They are functions of {facts['imt']}, for the taxonomy {facts['taxonomy']}. In the exposure, give the whole "
        f"building's value as its structural one: {facts['replacement_cost']:,.0f} in {money_unit(facts)}."
    )


def _demands(
    run: Path, sources: tuple[str, ...], rows: int | None, out: Path | None, overwrite: bool, as_json: bool
) -> None:
    from pbee.assessment.results.result import open_run
    from pbee.assessment.storage.export import export
    from pbee.report import terminal
    from pbee.support.files import refuse_existing, write_csv, write_text
    from pbee.support.ownership import refuse_foreign

    text, weights, warnings = export(open_run(run), sources, rows)
    file = out if out and out.suffix.lower() == ".csv" else (out or run) / "demands.csv"
    beside = file.with_name(f"{file.stem}-weights.csv")
    if not (file.is_file() and file.read_bytes() == text.encode()):
        refuse_existing([file, beside], overwrite)
    refuse_foreign([beside])
    write_text(file, text)
    write_csv(beside, weights)
    rate = float(weights["weight"].sum())
    if as_json:
        terminal.print_json({"demands": str(file), "weights": str(beside), "rows": len(weights), "annual_rate": rate})
    else:
        terminal.say(f"{len(weights):,} rows, for {rate:.3g} earthquakes a year: {file}. Their weights: {beside}")
    for warning in warnings:
        terminal.warn(warning)
