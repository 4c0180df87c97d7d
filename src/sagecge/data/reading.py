"""Reading a SAM from a file."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sagecge.data.grids import find_grid, label, read_grids
from sagecge.data.numerals import read_numbers
from sagecge.data.sam import Sam
from sagecge.data.tables import table_of
from sagecge.files import PathLike


def read_sam(path: PathLike, sheet: str | int | None = None, kinds: Mapping[str, str] | None = None) -> Sam:
    """Read a SAM from a workbook or from delimited text."""
    grids = read_grids(path)
    named = {grid.name: grid for grid in grids}
    grid = find_grid(grids, sheet) if sheet else named.get("SAM", grids[0])
    first = int(label(grid.rows[0][1]) == "Code")
    rows = [r for r, row in enumerate(grid.rows) if r and label(row[first]) not in ("", "total")]
    names = [label(grid.rows[r][first]) for r in rows]
    columns = range(first + 1, first + 1 + len(rows))
    flows = pd.DataFrame(read_numbers(grid, rows, columns, names, names), names, names)
    descriptions = {n: grid.rows[r][0] for n, r in zip(names, rows, strict=True)} if first else {}
    stated, title, elasticities = {}, None, {}
    if "kinds" in named:
        stated = {label(row[0]): row[1] for row in named["kinds"].rows[1:]}
        descriptions = {label(row[0]): row[2] for row in named["kinds"].rows[1:] if row[2]}
    if "about" in named:
        title = named["about"].rows[1][1]
    if "elasticities" in named:
        table = table_of(named["elasticities"], blank=np.nan)
        for heading, column in table.items():
            name, _, second = heading.rstrip("]").partition("[")
            for account, value in column.dropna().items():
                elasticities.setdefault(name, {})[(account, second) if second else account] = value
    sam = Sam(
        flows, stated | dict(kinds or {}), title=title, descriptions=descriptions, elasticities=elasticities
    )
    return sam._with(source=grid.path.resolve(), title=title or grid.path.name)
