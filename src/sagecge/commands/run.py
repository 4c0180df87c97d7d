"""`sagecge run`: a study file, from the data to a workbook and a page."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from sagecge.commands._models import quick_start
from sagecge.commands._options import FILE, given, solver_options
from sagecge.commands._reports import check_reports, write_report


@click.command()
@click.argument("file", metavar="STUDY", type=FILE)
@click.option(
    "--out",
    "-o",
    type=FILE,
    multiple=True,
    help="A .xlsx workbook or a .html page. By default both, as STUDY-results in the current folder.",
)
@click.option("--model", metavar="MODEL", help="Your own .py file or module, in place of the study's model.")
@click.option("--workers", type=click.IntRange(1, 61), default=1, help="Processes that share the solves.")
@click.option("--check", is_flag=True, help="Check the study against its model, and solve nothing.")
@solver_options
def run(
    file: Path, out: tuple[Path, ...], model: str | None, workers: int, check: bool, **options: Any
) -> None:
    """Run the scenarios and experiments of a study file.

    Every name is checked before anything is solved. If a solve then fails, the rest are still reported, and
    the exit status is 1.

    \b
    sagecge run study.toml --out report.xlsx --out report.html
    """
    quick_start()

    from sagecge.description import description
    from sagecge.experiments.batch import Batch
    from sagecge.experiments.loading import any_model
    from sagecge.experiments.study import read_study
    from sagecge.experiments.study_report import carry_out, model_of, planned

    study = read_study(file)
    out = out or tuple(Path(f"{file.stem}-results{suffix}") for suffix in (".xlsx", ".html"))
    check_reports(out, study.inputs)
    m = model_of(study, any_model(model) if model else None)
    check_reports(out, description(m).inputs)
    with planned(study, m) as plans, _pool(1 if check else workers) as executor:
        batch = Batch(**study.options | given(**options), executor=executor)
        if check:
            click.echo(f"{file.name} is in order: every name is known to {m.name}. Nothing was solved.")
            return
        report, complete = carry_out(study, plans, batch)
    click.echo(str(report))
    # With no result at all, an earlier report is worth more than an empty one.
    for path in out if report.tables else ():
        write_report(report, path)
    if not complete:
        raise click.exceptions.Exit(1)


@contextmanager
def _pool(workers: int) -> Iterator[Any]:
    if workers == 1:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    # A fork could copy a lock that one of the numerical libraries' threads holds.
    with ProcessPoolExecutor(workers, mp_context=get_context("spawn")) as pool:
        yield pool
