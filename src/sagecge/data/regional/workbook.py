"""A regional database as an Excel workbook: a sheet for each array, with its last axis across the top."""

import re
from collections.abc import Iterator
from itertools import product, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from sagecge.data.about import Format, about_rows, read_about
from sagecge.data.grids import Grid, label, read_grids
from sagecge.data.numerals import read_numbers
from sagecge.data.regional.database import RegionalDatabase
from sagecge.data.regional.layout import (
    ARRAYS,
    AXES,
    ELASTICITIES,
    FINAL_USERS,
    ONE_HOUSEHOLD,
    OPTIONAL,
    SETS,
    SOURCES,
    check_size,
)
from sagecge.data.sheets import new_workbook, write_rows
from sagecge.errors import DataError, listing, notice, suggest
from sagecge.files import PathLike

FORMAT = Format("sagecge regional format", 1)
_NUMERIC = re.compile(r"\W*(\d|inf(inity)?$)", re.IGNORECASE)
_DESCRIBED = ["label", "description"]
Labels = dict[str, tuple[str, ...]]


def write(db: RegionalDatabase, path: PathLike) -> None:
    from tqdm import tqdm

    arrays = {name: getattr(db, name) for name in ARRAYS if name != "HOUPUR" or len(db.HOU) > 1}
    arrays |= {name: series.to_numpy() for name, series in db.elasticities.items()}
    items = ARRAYS | ELASTICITIES
    about = [
        *about_rows(FORMAT, db.title, db.notes),
        *((name, f"{items[name].doc}. Across: {AXES[items[name].axes[-1]].name}.") for name in arrays),
    ]
    with new_workbook(path, [db.source]) as book:
        write_rows(book, "about", about, headers=0)
        write_rows(book, "sets", [list(SETS), *zip_longest(*(getattr(db, name) for name in SETS))], labels=0)
        if db.descriptions:
            write_rows(book, "descriptions", [_DESCRIBED, *db.descriptions.items()])
        for name, values in tqdm(arrays.items(), "Writing", delay=2, leave=False, disable=None):
            axes = items[name].axes
            write_rows(book, name, _rows(db, name, axes, values), labels=max(len(axes) - 1, 1))


def _parted(axes: str) -> tuple[str, str]:
    """The axes down the side, and the one across the top, which a vector does without."""
    return (axes, "") if len(axes) == 1 else (axes[:-1], axes[-1])


def _rows(db: RegionalDatabase, name: str, axes: str, values: np.ndarray) -> Iterator[list[Any]]:
    """Flows of zero are left blank, and rows of them are left out."""
    down, across = _parted(axes)
    columns = db.labels(across) if across else (name,)
    yield [*(AXES[axis].name for axis in down), *columns]
    for keys, row in zip(
        product(*map(db.labels, down)), values.reshape(-1, len(columns)).tolist(), strict=True
    ):
        if name in ELASTICITIES:
            yield [*keys, *row]
        elif any(row):
            yield [*keys, *(value or None for value in row)]


def read(path: Path) -> RegionalDatabase:
    grids = {label(grid.name).casefold(): grid for grid in read_grids(path)}
    if "sets" not in grids:
        raise DataError(
            f"{path.name} is not a regional database, which has the sheets 'sets', 'USE', 'TRADE' and more. "
            "To make one from a national table and regional shares, use `regionalise`."
        )
    about = read_about(list(grids.values()), FORMAT)
    sets = _sets(grids["sets"])
    optional = OPTIONAL if len(sets["HOU"]) == 1 else ("POP",)
    if missing := [name for name in ARRAYS if name.casefold() not in grids and name not in optional]:
        raise DataError(
            f"{path.name} lacks the sheet {listing(missing)}. Add it, with its headings if it is all zero."
        )
    known = {name.casefold() for name in ("about", "sets", "descriptions", *ARRAYS, *ELASTICITIES)}
    if unused := [
        grid.name for name, grid in grids.items() if name not in known and any(map(any, grid.rows))
    ]:
        notice(f"The sheet {listing(unused)} of {path.name} is named after no array or elasticity: not used.")
    labels = sets | {"SRC": SOURCES, "USR": sets["IND"] + FINAL_USERS}
    arrays: dict[str, Any] = {
        name: _array(grids[name.casefold()], item.axes, labels, blank=0.0)
        for name, item in ARRAYS.items()
        if name.casefold() in grids
    }
    elasticities = {
        name: _array(grids[name], item.axes, labels, blank=np.nan)
        for name, item in ELASTICITIES.items()
        if name in grids
    }
    return RegionalDatabase(
        **sets,
        **arrays,
        elasticities=elasticities,
        descriptions=descriptions(grids.get("descriptions")),
        title=about.title or path.name,
        notes=about.notes,
        source=path,
    )


def descriptions(grid: Grid | None) -> dict[str, str]:
    """The long name of each label on a sheet of them."""
    if grid is None:
        return {}
    top, (name, text) = _heading(grid, _DESCRIBED)
    return {label(row[name]): label(row[text]) for row in grid.rows[top + 1 :]}


def _heading(grid: Grid, names: list[str]) -> tuple[int, list[int]]:
    """The first row that has all these headings, and their columns."""
    for r, row in enumerate(grid.rows):
        found = [label(cell).casefold() for cell in row]
        if all(name.casefold() in found for name in names):
            return r, [found.index(name.casefold()) for name in names]
    raise DataError(f"{grid} has no row with the headings {listing(names)}. Put them above the table.")


def _sets(grid: Grid) -> dict[str, Any]:
    top, _ = _heading(grid, ["COM", "IND", "OCC", "REG"])
    columns = {label(column[0]).upper(): column[1:] for column in zip(*grid.rows[top:], strict=True)}
    sets = {name: tuple(text for cell in columns.get(name, ()) if (text := label(cell))) for name in SETS}
    return sets | {"HOU": sets["HOU"] or ONE_HOUSEHOLD}


def _array(grid: Grid, axes: str, sets: Labels, blank: float) -> np.ndarray:
    """Rows and columns may come in any order."""
    down, across = _parted(axes)
    top, side = _heading(grid, [AXES[axis].name for axis in down])
    labels = [sets[AXES[axis].set] for axis in axes]
    check_size(f"{grid}", list(map(len, labels)))
    places = [{fold(x): k for fold in (str.casefold, str) for k, x in enumerate(names)} for names in labels]

    def place(axis: int, row: int, column: int) -> int:
        name = label(grid.rows[row][column])
        found = places[axis].get(name, places[axis].get(name.casefold()))
        if found is None:
            raise DataError(
                f"{grid.where(row, column)}: {name!r} is no {AXES[axes[axis]].name} of the sheet 'sets'. "
                f"{suggest(name, labels[axis])}"
            )
        return found

    def is_total(axis: int, row: int, column: int) -> bool:
        name = label(grid.rows[row][column]).casefold()
        return name == "total" and name not in places[axis]

    def holds_flows(column: int) -> bool:
        """Any column but the labels, a total, and remarks: words under an unknown heading."""
        if column in side or is_total(-1, top, column):
            return False
        named = across and label(grid.rows[top][column]).casefold() in places[-1]
        return bool(named) or any(_NUMERIC.match(label(grid.rows[r][column])) for r in rows)

    rows = [
        r
        for r in range(top + 1, len(grid.rows))
        if any(cell != "" for cell in grid.rows[r]) and not any(is_total(k, r, c) for k, c in enumerate(side))
    ]
    columns = list(filter(holds_flows, range(len(grid.rows[top]))))
    keys = [tuple(place(axis, r, c) for axis, c in enumerate(side)) for r in rows]
    tops = [place(-1, top, c) if across else 0 for c in columns]
    row_names = [", ".join(names[k] for names, k in zip(labels, key, strict=False)) for key in keys]
    column_names = [label(grid.rows[top][c]) for c in columns]
    for way, found, names in (("row", keys, row_names), ("column", tops, column_names)):
        seen: dict[object, int] = {}
        for k, entry in enumerate(found):
            if seen.setdefault(entry, k) != k:
                raise DataError(
                    f"{grid} has a second {way} for {names[k]}. Remove it, or add it to the first."
                )
    values = np.full([*map(len, labels), *([] if across else [1])], blank)
    if rows and columns:
        numbers = read_numbers(grid, rows, columns, row_names, column_names, blank=blank, infinite=True)
        values[(*np.array(keys).T[:, :, None], tops)] = numbers
    return values if across else values[:, 0]
