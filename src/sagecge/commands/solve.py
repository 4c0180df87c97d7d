"""`sagecge solve`: one scenario, from the data to a report."""

from pathlib import Path
from typing import Any

import click

from sagecge.commands._models import closed_model, model_options, quick_start
from sagecge.commands._options import FILE, given, numbers, repeated, solver_options
from sagecge.commands._reports import check_reports, write_report


@click.command()
@click.argument("model")
@repeated("--set", "set_", metavar="NAME=VALUE", help="Give a fixed variable a value.")
@repeated("--scale", metavar="NAME=FACTOR", help="Multiply it.")
@repeated("--add", metavar="NAME=AMOUNT", help="Add to it.")
@model_options
@repeated("--show", metavar="NAME", help="Print this variable too, and add it to the report.")
@click.option("--out", "-o", type=FILE, multiple=True, help="Write a .xlsx workbook or a .html page.")
@solver_options
def solve(
    model: str,
    set_: tuple[str, ...],
    scale: tuple[str, ...],
    add: tuple[str, ...],
    show: tuple[str, ...],
    out: tuple[Path, ...],
    solver: str | None,
    tolerance: float | None,
    progress: bool | None,
    **source: Any,
) -> None:
    """Solve one scenario, and print the macro table.

    MODEL is stage, agefis, gemina, emerald, or your own .py file or module. Without DATA, the model's bundled
    example is used. Options that take a name may be repeated, and so may --out.

    \b
    sagecge solve stage sam.xlsx --set TMADJ=0 --out free-trade.xlsx
    sagecge solve stage --scale "PWM[cFarmFood]=1.2" --closure fixed_wage=Agri-Pd
    """
    shocks = {
        "set": numbers(set_, "--set", "TMADJ=0"),
        "scale": numbers(scale, "--scale", "PWM=1.1"),
        "add": numbers(add, "--add", "dabtm=0.05"),
    }
    check_reports(out, [source["data"], source["elasticities"]])
    quick_start()

    from sagecge import results
    from sagecge.description import description
    from sagecge.experiments.bench import Bench
    from sagecge.experiments.scenario import Scenario
    from sagecge.names import elements

    m = closed_model(model, **source)
    about = description(m)
    check_reports(out, about.inputs)
    elements(m, show)
    about.headline = list(dict.fromkeys([*show, *about.headline]))
    Bench(m).impose(Scenario("solve", **shocks))
    result = results.solve(m, **given(solver=solver, tolerance=tolerance, progress=progress))
    click.echo(_summary(result, show))
    for path in out:
        write_report(result, path)


def _summary(result: Any, show: tuple[str, ...]) -> str:
    from dataclasses import replace

    from sagecge.results import Table
    from sagecge.results.contents import report_of

    report = report_of(result, result._values, "summary")
    shown = [Table(result.title(name), result.compare(name), reach="summary") for name in show]
    return str(replace(report, tables=[*report.tables, *shown]))
