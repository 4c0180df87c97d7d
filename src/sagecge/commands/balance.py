"""`sagecge balance`: balance a SAM by minimum cross-entropy, and report what moved."""

from pathlib import Path

import click

from sagecge.commands._options import FILE, agreed, reading_options, repeated
from sagecge.errors import DataError
from sagecge.files import check_output

SHOWN = 10  # cells


@click.command()
@click.argument("file", type=FILE)
@reading_options
@repeated(
    "--hold-total",
    "totals",
    metavar="ACCOUNT[=VALUE]",
    help="Hold an account at its row total, or at this value. May be repeated.",
)
@repeated(
    "--hold-cell",
    "cells",
    metavar="ROW,COLUMN[=VALUE]",
    help="Hold a flow as it is, or at this value. May be repeated.",
)
@click.option("--out", type=FILE, help="Write the balanced SAM, and every change, here (.xlsx).")
def balance(
    file: Path,
    sheet: str | None,
    kinds: dict[str, str],
    totals: tuple[str, ...],
    cells: tuple[str, ...],
    out: Path | None,
) -> None:
    """Balance a SAM, keeping its signs and zeros, and show what moved most."""
    from sagecge.data import read_sam

    if out:
        check_output(out, [file])
    sam = read_sam(file, sheet, kinds)
    held = agreed(((_cell(name, sam.accounts()), value) for name, value in map(_held, cells)), "--hold-cell")
    balanced = sam.balance(totals=agreed(map(_held, totals), "--hold-total"), cells=held)
    changes = sam.compare(balanced)
    moved = changes[~(changes["pct"].abs() < 1e-10)]
    if moved.empty:
        click.echo(f"{file.name} balances already.")
    else:
        by_share = moved.sort_values("pct", key=abs, ascending=False)
        for title, table in (("by value", moved), ("in percent", by_share)):
            click.echo(f"\nOf {len(moved)} cells that moved, the most {title}:")
            formats = dict.fromkeys(table.columns, "{:,.7g}".format) | {"pct": "{:+.3g}".format}
            click.echo(table.head(SHOWN).reset_index().to_string(index=False, formatters=formats))
    if out:
        balanced.to_excel(out, {"changes": moved})
        click.echo(f"Wrote {out}.")
    elif not moved.empty:
        click.echo("Nothing was written. Add --out balanced.xlsx to keep the result.")


def _held(text: str) -> tuple[str, float | None]:
    name, equals, value = text.rpartition("=")
    try:
        return (name, float(value)) if equals else (text, None)
    except ValueError:
        raise DataError(f"Cannot hold {name} at {value!r}. Give a number, with a decimal point.") from None


def _cell(text: str, accounts: list[str]) -> tuple[str, str]:
    """Split at the comma that leaves an account before it, since a name may hold commas of its own."""
    splits = [(text[:k].strip(), text[k + 1 :].strip()) for k, mark in enumerate(text) if mark == ","]
    if not splits:
        raise DataError(f"Cannot read --hold-cell {text!r}. Write it as ROW,COLUMN.")
    return next((split for split in splits if split[0] in accounts), splits[0])
