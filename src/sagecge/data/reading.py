"""Reading a SAM from a file, as its author saved it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from sagecge.data import checks, workbook
from sagecge.data.about import read_about
from sagecge.data.elasticity_sheets import embedded_in
from sagecge.data.frames import MAX_ACCOUNTS, limit_accounts
from sagecge.data.grids import Grid, address, find_grid, frame_grid, label, read_grids
from sagecge.data.inference import suggested_roles
from sagecge.data.long import find_long
from sagecge.data.numerals import Numbers, parse
from sagecge.data.positional import find_by_position
from sagecge.data.sam import Origin, Sam, stated_kinds
from sagecge.data.square import Found, find_squares
from sagecge.data.totals import is_total
from sagecge.errors import DataError, listing, notice
from sagecge.files import PathLike


def read_sam(
    path: PathLike | pd.DataFrame, sheet: str | int | None = None, kinds: Mapping[str, str] | None = None
) -> Sam:
    """Read a SAM, square or in long form, from a workbook, delimited text or a DataFrame.

    The sheet, the table and each account's kind are found. `sheet` and `kinds` settle what cannot be.
    Reading succeeds even if some kinds stay unknown or the table does not balance; building a model does not.
    """
    from_file = not isinstance(path, pd.DataFrame)
    grids = [_frame(path)] if isinstance(path, pd.DataFrame) else read_grids(path)
    about = read_about(grids, workbook.FORMAT)
    if sheet is not None:
        searched = [find_grid(grids, sheet)]
    else:
        searched = [grid for grid in grids if about.ours and grid.name == workbook.FLOWS] or grids
    found = own = workbook.own_table(searched[0], grids) if about.ours else None
    if found is None:
        found = _choose(_search(searched), searched)

    stated, described = workbook.read_kinds(grids, found.labels)
    elasticities, remarks = embedded_in(grids, found.labels)
    descriptions = ({} if about.ours else _glossary(grids, found)) | found.descriptions | described
    title = about.title if about.ours and about.title else found.grid.path.name
    sam = Sam(
        pd.DataFrame(found.values, found.labels, found.labels, copy=False),
        stated | stated_kinds(kinds, found.labels, descriptions),
        title=title if from_file else None,
        descriptions=descriptions,
        elasticities=elasticities,
    )
    if from_file:
        sam = sam._with(
            source=found.grid.path.resolve(), _origin=Origin(str(found.grid), found.labels, *found.places)
        )
    if own is None:  # whatever we wrote must read back
        checks.refuse_transposed(sam)
    notes = [found.grid.note, *map(notice, found.remarks + remarks)]
    return sam._with(notes=(*sam.notes, *filter(None, notes)))


def _frame(frame: pd.DataFrame) -> Grid:
    numeric = (name for name, dtype in frame.dtypes.items() if dtype.kind in "iuf")
    limit_accounts(sum(not is_total(label(name)) for name in numeric), "The DataFrame")
    return frame_grid(frame)


def _search(grids: list[Grid]) -> list[Found]:
    """The tables in the usual layouts; or, if none of them is much like a SAM, those in a rarer one."""
    doubtful: list[Found] = []
    for search in (_tables, _mirrored_tables, find_by_position):
        tables = [table for grid in grids for table in search(grid)]
        if not all(map(_unlike_a_sam, tables)):
            return tables
        doubtful = doubtful or tables
    return doubtful


def _tables(grid: Grid) -> list[Found]:
    for row in grid.rows[:30]:
        if len(row) - row.count("") > MAX_ACCOUNTS:  # refuse at the header, before the work starts
            limit_accounts(sum(bool(name) and not is_total(name) for name in map(label, row[1:])), grid)
            break
    numbers = Numbers(grid)
    if not numbers.valued.any():
        return []
    long = find_long(numbers)
    if long and len(long.labels) >= len(grid.rows[0]):  # no larger square would fit on the sheet
        return [long]
    squares = find_squares(numbers)
    return [long] if long and all(len(long.labels) >= len(other.labels) for other in squares) else squares


def _mirrored_tables(grid: Grid) -> list[Found]:
    """Tables whose row labels stand on the right."""
    tables = find_squares(Numbers(replace(grid, rows=[row[::-1] for row in grid.rows], mirrored=True)))
    for table in tables:
        table.grid, table.places = grid, (table.places[0], len(grid.rows[0]) - 1 - table.places[1])
    return tables


def _choose(tables: list[Found], grids: list[Grid]) -> Found:
    """The most detailed table. A fault in it is an error, and never a reason to take another."""
    if not tables:
        place = (
            grids[0]
            if len(grids) == 1
            else f"{grids[0].path.name} (sheets: {listing(g.name for g in grids)})"
        )
        raise DataError(
            f"Found no SAM in {place}. A SAM has the same account labels down its side and across its top, "
            "with numbers between; or else three columns: row, column and value."
        )
    # An input-output table or a table of distances may be larger than the SAM, but has no institutions.
    likely = [table for table in tables if len(tables) > 1 and not _unlike_a_sam(table)] or tables
    most = max(len(table.labels) for table in likely)
    best = [table for table in likely if len(table.labels) == most]
    # Tables of shares or multipliers have a SAM's labels, but are nowhere near balance.
    best = [table for table in best if _near_balance(table.values)] or best
    chosen = best[0]
    if any(
        other.labels != chosen.labels or not np.array_equal(other.values, chosen.values) for other in best
    ):
        apart = len({table.grid.name for table in best}) == len(best)
        advice = (
            "Choose one with sheet= or --sheet." if apart else "Give each a sheet of its own, and name one."
        )
        raise DataError(
            f"{chosen.grid.path.name} holds several SAMs of {most} accounts: "
            f"{listing(map(_name, best))}. {advice}"
        )
    for table in tables:  # a label with no partner makes a table seem smaller than it is
        close = most - 2 <= len(table.labels) < most
        if table.error and close and abs(table.values).sum() > abs(chosen.values).sum() / 2:
            chosen = table
    others = listing(_name(table) for table in tables if table is not chosen and len(table.labels) > 3)
    if chosen.error:
        raise DataError(f"{chosen.error} Other tables like a SAM: {others}.") if others else chosen.error
    if others:
        chosen.remarks.append(
            f"Read the most detailed SAM in {chosen.grid.path.name}: {_name(chosen)}, with {most} accounts. "
            f"Passed over: {others}."
        )
    return chosen


def _unlike_a_sam(table: Found) -> bool:
    """Whether neither its names nor its balance show a table to be a SAM."""
    if _near_balance(table.values):
        return False
    roles = set(suggested_roles(table.labels, table.descriptions, {}))
    return len(roles & {"factor", "household", "government", "capital", "world"}) < 3


def _near_balance(values: np.ndarray) -> bool:
    sizes = abs(values).sum(1) + abs(values).sum(0)
    return bool(
        sizes.any() and np.median(abs(values.sum(1) - values.sum(0))[sizes > 0] / sizes[sizes > 0]) < 0.02
    )


def _name(table: Found) -> str:
    corner = address(*(int(place[place >= 0].min()) for place in table.places))
    return f"sheet {table.grid.name!r} from {corner}" if table.grid.name else f"the table from {corner}"


def _glossary(grids: list[Grid], found: Found) -> dict[str, str]:
    """Long names from another sheet, if one lists most accounts with text of their own beside them."""
    accounts = set(found.labels)
    best: dict[str, str] = {}
    for grid in grids:
        if grid is not found.grid and len(grid.rows) <= 10 * len(accounts):
            entries = dict(entry for row in grid.rows for entry in _described(row[:30], accounts))
            if len(set(entries.values())) > len(entries) / 3 and len(entries) > max(
                len(best), len(accounts) / 2
            ):
                best = entries
    return best


def _described(row: list[object], accounts: set[str]) -> Iterator[tuple[str, str]]:
    waiting: list[str] = []
    for text in (label(cell) if isinstance(cell, str) else "" for cell in row):
        if text in accounts:
            waiting.append(text)
            continue
        # An activity and its commodity may share one description.
        if text and len(waiting) <= 2 and np.isnan(parse(text)).all():
            yield from ((account, text) for account in waiting)
        waiting = []
