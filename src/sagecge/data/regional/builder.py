"""From a national table and regional shares to a balanced regional database."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.about import read_about
from sagecge.data.io_table import IOTable, read_io
from sagecge.data.reading import read_sam
from sagecge.data.ready import ready_sam
from sagecge.data.regional import defaults, inputs, regions, splitting
from sagecge.data.regional.database import RegionalDatabase
from sagecge.data.regional.from_io import from_io
from sagecge.data.regional.from_sam import from_sam
from sagecge.data.regional.layout import FINAL_USERS, check_size
from sagecge.data.regional.national import add_margins, national_flows
from sagecge.data.regional.supply_use import SupplyUse
from sagecge.data.regional.workbook import descriptions
from sagecge.data.sam import Sam
from sagecge.errors import DataError
from sagecge.files import PathLike


def regionalise(
    national: Sam | IOTable | PathLike,
    shares: Any = None,
    final_demand: Any = None,
    locations: Any = None,
    *,
    distances: Any = None,
    mapping: Any = None,
    ports: Any = None,
    travel: Any = None,
    margins: Any = None,
    population: Any = None,
    elasticities: Any = None,
    labour: Sequence[str] | None = None,
) -> RegionalDatabase:
    """Split a national SAM or input-output table between regions, with trade by gravity and RAS.

    Each table may be a DataFrame, either way round, a dict of rows, or a file. `shares` may also be a
    workbook with a sheet named after each argument, which an argument overrides. If that workbook has
    the sheet `national` too, it is the only argument needed.

    Args:
        national: A `Sam`, an input-output table from `analysis.read_io`, or the file of either.
        shares: Output or value added by sector and region, in levels or as fractions of the nation.
        final_demand: By region, any of "household", "investment", "government", "exports", "imports" and
            the SAM's household types, in levels or fractions. Home demand otherwise follows value added.
        locations: Each region's "longitude" and "latitude".
        distances: From each region to each other, in place of `locations`. Infinity closes a route.
        mapping: From a national industry to its sector in `shares`, or to a list of them, which are added up.
        ports: The regions that have ports, or their shares of merchandise "exports" and "imports".
            By default every region trades directly with the rest of the world.
        travel: By good: "local", the share of demand that is met at home; "decay", the power of distance
            by which trade falls; "freight", its need for margins, which is 0 for a service.
        margins: The margin goods, or a table of them with: "share", the part of direct purchases that is
            margin; "distance", the power of distance by which it grows; "origin" and "destination", the
            shares produced at the two ends of a route.
        population: By region.
        elasticities: As for a model's `build`. They are stored in the database.
        labour: The factors or primary inputs that are labour, where their names do not say so.
    """
    workbook: Any = national if shares is None else shares
    sheets = inputs.sheets_of(workbook) if inputs.is_path(workbook) else {}
    if shares is None and "national" not in sheets:
        raise DataError(
            "Give the national table and then `shares`, each industry's output by region; "
            "or one workbook with the sheets 'national' and 'shares'."
        )

    def given(name: str, argument: Any) -> Any:
        return sheets.get(name) if argument is None else argument

    labour = [labour] if isinstance(labour, str) else labour
    table = _supply_use(national, sheets["national"].name if shares is None else None, labour)
    output = regions.output_shares(table, sheets.get("shares", shares), given("mapping", mapping))
    names = list(output.columns)
    largest = max(4 * len(table.goods), 2 * len(names))  # TRADMAR or SUPPMAR, with two margins
    check_size(f"Trade in {len(table.goods)} goods between {len(names)} regions", [largest, len(names) ** 2])
    if locations is None and distances is None:
        locations, distances = sheets.get("locations"), sheets.get("distances")
    demand = regions.demand_shares(table, given("final_demand", final_demand), names)
    ports, population = given("ports", ports), given("population", population)
    gates, binding = (demand, True) if ports is None else regions.port_shares(ports, names)
    geography = splitting.Geography(
        output=output,
        demand=demand,
        ports={side: gates[side].to_numpy() for side in ("exports", "imports") if side in gates},
        ports_bind=binding,
        far=regions.distances_between(names, locations, distances),
        travel=defaults.travel(table, given("travel", travel)),
        margins=defaults.margins(table, given("margins", margins)),
    )

    flows, freight = national_flows(table), geography.travel["freight"].to_numpy()
    add_margins(flows, geography.margins["share"].rename(table.goods.index), freight)
    db = RegionalDatabase(
        COM=tuple(table.goods),
        IND=_industry_names(table),
        MAR=tuple(geography.margins.index),
        OCC=tuple(table.skills),
        REG=tuple(names),
        HOU=tuple(table.households),
        **splitting.split(table, flows, geography),
        POP=np.empty(0) if population is None else regions.population(population, names),
    ).balance()
    if elasticities is None and "elasticities" in sheets:
        elasticities = workbook
    return db.replace(
        elasticities=defaults.elasticities(
            db, table, elasticities, freight, geography.margins["distance"].to_numpy()
        ),
        descriptions={**table.descriptions, **descriptions(sheets.get("descriptions"))},
        title=read_about(list(sheets.values())).title or f"{table.title}, split into {len(names)} regions",
        source=Path(workbook) if sheets else None,
        notes=(*table.notes, "Trade between regions is an estimate by gravity and RAS, not an observation."),
    )


def _supply_use(national: Any, sheet: str | None, labour: Sequence[str] | None) -> SupplyUse:
    if isinstance(national, IOTable):
        return from_io(national, "An input-output table", labour)
    if isinstance(national, Sam | pd.DataFrame):
        return from_sam(ready_sam(national, losses=True), labour)
    if not inputs.is_path(national):
        raise DataError(
            f"The national table is a {type(national).__name__}. Give a Sam, an IOTable or a file."
        )
    try:
        sam = ready_sam(read_sam(national, sheet), losses=True)
    except DataError as as_sam:
        try:
            io = read_io(national, sheet)
        except DataError as as_io:
            if str(as_io) == str(as_sam):
                raise as_sam from None
            raise DataError(
                f"{Path(national).name} can be used neither as a SAM nor as an input-output table.\n"
                f"As a SAM: {as_sam}\nAs an input-output table: {as_io}"
            ) from None
        return from_io(io, Path(national).name, labour)
    return from_sam(sam, labour)


def _industry_names(table: SupplyUse) -> tuple[str, ...]:
    """Industries share an axis with the final users, so they cannot share their names."""
    names = {name: f"{name}_ind" for name in table.industries if name in FINAL_USERS}
    for name, new in names.items():
        table.tell(f"The industry {name} is renamed {new}, since {name} is a final user.")
    return tuple(names.get(name, name) for name in table.industries)
