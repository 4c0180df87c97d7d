"""The tables that `regionalise` is given, as pandas objects, files, or sheets of one workbook."""

import dataclasses
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sagecge.data.grids import Grid, fold, label, read_grids
from sagecge.data.numerals import is_infinity
from sagecge.data.regional import naming
from sagecge.data.tables import table_of
from sagecge.errors import DataError, listing, notice, suggest

SHEETS = (
    "national", "shares", "final_demand", "locations", "distances", "mapping", "ports", "travel", "margins",
    "population", "elasticities", "descriptions", "about",
)  # fmt: skip
_TOTAL = re.compile(r"(grand |national )?totals?( .*)?|sum|jumlah|all( regions| sectors)?", re.I)


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def key(name: object) -> str:
    """Names match whatever their letter case and spacing."""
    return fold(label(name).replace("_", " "))


def sheets_of(path: Any) -> dict[str, Grid]:
    """The sheets of a workbook of inputs, by their role. A file of one table holds the shares."""
    grids = read_grids(path)
    roles = {key(name): name for name in SHEETS} | {"output": "shares", "value added": "shares"}
    found = {roles[key(grid.name)]: grid for grid in grids if key(grid.name) in roles}
    others = [grid for grid in grids if grid not in found.values() and any(map(any, grid.rows))]
    if "shares" not in found:
        if len(others) != 1:
            raise DataError(
                f"{Path(path).name} has no sheet 'shares', with each industry's output by region. "
                f"Its sheets are: {listing(grid.name for grid in grids) or 'none'}. Add it, or rename one."
            )
        found["shares"] = others.pop()
    if others:
        notice(
            f"The sheet {listing(g.name for g in others)} is not used. Those read are {', '.join(SHEETS)}."
        )
    return found


def grid_of(path: Any, role: str) -> Grid:
    """The sheet of this role in a file of its own, or else the first."""
    grids = read_grids(path)
    return next((grid for grid in grids if key(grid.name) == key(role)), grids[0])


def frame_of(given: Any, role: str) -> pd.DataFrame:
    """A table of numbers with text labels and no totals. A blank cell is NaN."""
    given = grid_of(given, role) if is_path(given) else given
    if isinstance(given, Grid):
        frame = _distances_of(given) if role == "distances" else table_of(given, blank=np.nan)
    elif isinstance(given, Mapping) and not all(map(np.isscalar, given.values())):
        try:
            frame = pd.DataFrame([pd.Series(row) for row in given.values()], list(given))
        except (TypeError, ValueError) as error:
            raise DataError(f"`{role}` cannot be read as a table ({error}). Give a DataFrame.") from None
    elif isinstance(given, Mapping | pd.Series):
        series = pd.Series(given)
        is_table = series.index.nlevels == 2 and series.index.is_unique
        frame = series.unstack(sort=False) if is_table else series.to_frame(role)
    elif isinstance(given, pd.DataFrame):
        frame = given
    else:
        raise DataError(f"`{role}` is a {type(given).__name__}. Give a DataFrame with labels, or a file.")
    if frame.empty:
        raise DataError(f"The table `{role}` is empty. Fill it in, or leave it out.")
    if isinstance(frame.index, pd.RangeIndex) and all(isinstance(x, str) for x in frame.iloc[:, 0]):
        frame = frame.set_index(frame.columns[0])  # read without `index_col`
    frame = frame.set_axis([label(x) for x in frame.index]).set_axis(
        [label(x) for x in frame.columns], axis=1
    )
    for names in (frame.index, frame.columns):
        if (twice := names.map(key).duplicated()).any():
            raise DataError(f"The table `{role}` has {listing(names[twice])} twice. Keep one of each.")
    frame = frame.loc[_without_totals(frame.index, role), _without_totals(frame.columns, role)]
    numbers = frame.apply(pd.to_numeric, errors="coerce").astype(float)
    wrong = numbers.isna() & frame.notna()
    if role == "locations":  # a gazetteer has other names and codes beside the coordinates
        wrong &= numbers.notna().any()
    refuse(frame, wrong, role, "Put a number there.")
    return numbers


def _without_totals(names: pd.Index, role: str) -> list[str]:
    """A total with no parts beside it is data, as "Total population" and "Total investment" may be."""
    parts = [name for name in names if not _TOTAL.fullmatch(name)]
    users = {name: naming.final_user(name) if role in ("final_demand", "ports") else None for name in names}
    covered = {None, *map(users.get, parts)}
    return [name for name in names if name in parts or users[name] not in covered] or list(names)


def hint_at_labels(frame: pd.DataFrame) -> str:
    """For a message, where a table's first column holds numbers or codes in place of the names sought."""
    numbered = all(re.fullmatch(r"[-+]?\d[\d., ]*", name) for name in frame.index)
    return "Its first column holds numbers: the names must come first. " if numbered else ""


def _distances_of(grid: Grid) -> pd.DataFrame:
    """The one table in which "inf" is a number: it closes a route."""
    closed = 1e300
    rows = [[closed if is_infinity(cell) else cell for cell in row] for row in grid.rows]
    return table_of(dataclasses.replace(grid, rows=rows), blank=np.nan).replace(closed, np.inf)


def refuse(frame: pd.DataFrame, wrong: Any, role: str, advice: str) -> None:
    """Raise for the first wrong cell of a table."""
    for row, column in np.argwhere(np.asarray(wrong)):
        value = frame.iat[row, column]
        shown = repr(value) if isinstance(value, str) else "nothing" if pd.isna(value) else f"{value}"
        raise DataError(
            f"The table `{role}` has {shown} for {frame.index[row]!r} and {frame.columns[column]!r}. {advice}"
        )


def amounts(frame: pd.DataFrame, role: str) -> pd.DataFrame:
    """Levels or shares, with a blank as zero."""
    refuse(frame, (frame < 0) | np.isinf(frame), role, "It must be a finite number, zero or more.")
    return frame.fillna(0.0)


def count_of(names: Iterable[object], among: Iterable[object]) -> int:
    return len(set(map(key, names)) & set(map(key, among)))


def with_rows(frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The table turned, if need be, so that these names run down its side."""
    return frame.T if count_of(frame.columns, names) > count_of(frame.index, names) else frame


def respelt(found: Iterable[object], known: Sequence[str], what: str, role: str) -> list[str]:
    """Each name as `known` spells it."""
    spelling = {key(name): name for name in known}
    for name in found:
        if key(name) not in spelling:
            raise DataError(f"`{role}` names the {what} {name!r}, which is unknown. {suggest(name, known)}")
    return [str(name) if name in known else spelling[key(name)] for name in found]


def rows_for(frame: pd.DataFrame, regions: Sequence[str], role: str) -> pd.DataFrame:
    """The row of each region, in order."""
    numbered, frame = hint_at_labels(frame), with_rows(frame, regions)
    places = {key(name): place for place, name in enumerate(frame.index)}
    if missing := [region for region in regions if key(region) not in places]:
        spare = [name for name in frame.index if not count_of([name], regions)]
        hint = f"It has {listing(spare)}, which `shares` has not. " if spare else ""
        raise DataError(
            f"The table `{role}` lacks the region {listing(missing)}. {numbered or hint}"
            "Give it a row under the same name, or, if it is no region, remove it from `shares`."
        )
    return frame.iloc[[places[key(region)] for region in regions]].set_axis(list(regions))


def pairs_of(given: Any, known: Sequence[str]) -> list[tuple[str, str]]:
    """A mapping as pairs of names. In a table, each row is a name and then what it maps to.

    A first row with none of the `known` names holds headings.
    """
    given = grid_of(given, "mapping") if is_path(given) else given
    if isinstance(given, Mapping | pd.Series):
        rows = [[name, *([to] if np.isscalar(to) or to is None else to)] for name, to in given.items()]
    elif isinstance(given, pd.DataFrame):
        rows = (given if isinstance(given.index, pd.RangeIndex) else given.reset_index()).to_numpy().tolist()
    elif isinstance(given, Grid):
        rows = _mapping_rows(given, known)
    else:
        raise DataError(
            f"`mapping` is a {type(given).__name__}. Give a dict, a table of two columns or a file."
        )
    return [(label(row[0]), label(to)) for row in rows for to in row[1:] if pd.notna(to) and label(to)]


def _mapping_rows(grid: Grid, known: Sequence[str]) -> list[list[str]]:
    """Without titles and headings. A blank or merged first cell repeats the name above it."""
    rows = [list(map(label, row)) for row in grid.rows]
    wide = [r for r, row in enumerate(rows) if sum(map(bool, row)) > 1]
    top = wide[0] if wide else len(rows)
    side = min((next(c for c, text in enumerate(rows[r]) if text) for r in wide), default=0)
    body = [row[side:] for row in rows[top:] if any(row[side + 1 :])]
    for above, row in pairwise(body):
        row[0] = row[0] or above[0]
    if body and not count_of(body[0][:2], known):
        body = body[1:]
    if not body:
        raise DataError(
            f"{grid} holds no mapping. Give each national industry a row, with its sector beside it."
        )
    return body


def overridden(defaults: pd.DataFrame, given: Any, role: str, limits: Mapping[str, float]) -> pd.DataFrame:
    """A table of settings by good, with the cells that the user gives in place of the defaults.

    Each setting runs from 0 to its limit. A row named "*" stands for every good.
    """
    if given is None:
        return defaults
    frame = given if isinstance(given, pd.DataFrame) and given.empty else frame_of(given, role)
    if count_of(frame.index, defaults.columns) > count_of(frame.columns, defaults.columns):
        frame = frame.T
    frame = frame.rename(columns={role: defaults.columns[0]})  # one number for a good is the first setting
    frame.columns = pd.Index(respelt(frame.columns, list(defaults.columns), "setting", role))
    frame.index = pd.Index(respelt(frame.index, [*defaults.index, "*"], "good", role))
    for name in frame:
        wrong = (frame[[name]] < 0) | (frame[[name]] > limits[name])
        refuse(frame[[name]], wrong, role, f"It must be from 0 to {limits[name]:g}.")
    for_all = frame.loc["*"].dropna().to_dict() if "*" in frame.index else {}
    return frame.reindex_like(defaults).fillna(for_all).fillna(defaults)
