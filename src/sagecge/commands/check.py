"""`sagecge check`: show what was found in a SAM, and whether a model can use it."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sagecge.commands._options import FILE, reading_options
from sagecge.errors import listing
from sagecge.files import check_output

if TYPE_CHECKING:
    from sagecge.data import Sam


@click.command()
@click.argument("file", type=FILE)
@reading_options
@click.option(
    "--out",
    type=FILE,
    help="Write a copy (.xlsx) with sheets of kinds and elasticities, ready to edit.",
)
def check(file: Path, sheet: str | None, kinds: dict[str, str], out: Path | None) -> None:
    """Show what is in a SAM, and whether a model can use it.

    Exits with 1 if it cannot be read, has accounts of unknown kind, or is out of balance.
    """
    from sagecge.data import read_sam, ready_sam
    from sagecge.data.workbook import write_sam

    if out:
        check_output(out, [file])
    sam = read_sam(file, sheet, kinds)
    click.echo("\n".join([f"{sam._place()}: {sam._state()}", *_title(sam), "", *_kinds(sam), *_summary(sam)]))
    for name, values in sam.elasticities.items():
        click.echo(
            f"Elasticity {name}: " + (f"{len(values)} values" if isinstance(values, dict) else f"{values:g}")
        )
    if out:
        write_sam(sam, out, {}, template=True)
        click.echo(
            f"Wrote {out}. Edit its sheets 'kinds' and 'elasticities', and use it in place of {file.name}."
        )
    ready_sam(sam, losses=True)
    click.echo("Every account with flows has a kind, and the SAM balances as closely as a model needs.")


def _title(sam: "Sam") -> list[str]:
    return [] if sam.source and sam.title == sam.source.name else [sam.title]


def _kinds(sam: "Sam") -> list[str]:
    lines = []
    for kind in sam.kinds.unique():
        accounts = sam.accounts(kind)
        names = listing(accounts, 8 if kind in ("activity", "commodity", "sector") else 60)
        if kind == "factor":
            names = _factors(sam)
        start = f"  {kind:<15}{len(accounts):>5}  "
        lines += textwrap.wrap(
            names, 110, initial_indent=start, subsequent_indent=" " * len(start), break_on_hyphens=False
        )
    active = set(sam._active())
    if empty := [account for account in sam.accounts() if account not in active]:
        lines.append(f"  With no flows: {listing(empty)}")
    return [*lines, ""]


def _factors(sam: "Sam") -> str:
    """By type, since that decides what counts as employment and what stays put in the short run."""
    from sagecge.data import factor_types

    groups: dict[str, list[str]] = {}
    for factor, its_type in factor_types(sam).items():
        groups.setdefault(its_type.replace("unknown", "other"), []).append(factor)
    return "; ".join(f"{name}: {listing(factors, 60)}" for name, factors in groups.items())


def _summary(sam: "Sam") -> list[str]:
    table = sam.summary().dropna()
    if table.empty:
        return []
    digits = 0 if table.at["gdp", "value"] >= 1000 else 2
    lines = [f"  {'':<24}{'value':>18}{'% of GDP':>10}"]
    for name, (value, share) in table.iterrows():
        text = (
            name.replace("_", " ").replace("gdp", "GDP") if "gdp" in name else "  " + name.replace("_", " ")
        )
        lines.append(f"  {text:<24}{value:>18,.{digits}f}{share:>10.1f}")
    return [*lines, ""]
