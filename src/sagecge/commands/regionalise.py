"""`sagecge regionalise`: from a national table and regional shares to a regional database."""

from pathlib import Path

import click

from sagecge.commands._options import FILE, repeated
from sagecge.errors import DataError
from sagecge.files import check_output

_TABLES = {
    "final_demand": "Household, investment and government demand by region.",
    "locations": "Each region's longitude and latitude.",
    "distances": "Distances between regions, in place of locations.",
    "mapping": "Each national industry, and its sector in SHARES.",
    "ports": "Each region's share of merchandise exports and imports.",
    "travel": "How far each good travels.",
    "margins": "The margin goods and their settings.",
    "population": "Population by region.",
    "elasticities": "Elasticities to store in the database.",
}


@click.command(
    params=[
        click.Option([f"--{name.replace('_', '-')}"], type=FILE, metavar="FILE", help=text)
        for name, text in _TABLES.items()
    ]
)
@click.argument("national", type=FILE)
@click.argument("shares", type=FILE, required=False)
@repeated("--labour", metavar="FACTOR", help="A factor that is labour. May be repeated.")
@click.option("--out", "-o", type=FILE, required=True, help="The database to write: .xlsx or .har.")
def regionalise(
    national: Path, shares: Path | None, out: Path, labour: tuple[str, ...], **tables: Path | None
) -> None:
    """Split a national table into a multi-regional database.

    NATIONAL is a SAM or an input-output table. SHARES has each industry's output by region. It may be a
    workbook with a sheet for each option too, and may be left out if NATIONAL has those sheets.

    \b
    sagecge regionalise sam.xlsx shares.xlsx --out regions.xlsx
    """
    from sagecge.data import regional

    check_output(out, [national, shares, *tables.values()])
    if out.suffix.lower() not in (".xlsx", ".har"):
        raise DataError(f"Cannot write {out}: a regional database is a .xlsx or a .har file. Choose one.")
    db = regional.regionalise(national, shares, labour=labour or None, **tables)
    if out.suffix.lower() == ".har":
        db.to_har(out)
    else:
        db.to_excel(out)
    click.echo(
        f"Wrote {out}: {len(db.COM)} goods, {len(db.IND)} industries and {len(db.REG)} regions, in balance."
    )
