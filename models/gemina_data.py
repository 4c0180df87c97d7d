"""GEMINA's workbook: a SAM, and the sheets for what a SAM cannot hold. docs/gemina.md gives the layout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from sagecge import sams
from sagecge.data import Sam, read_sam
from sagecge.data.grids import Grid, label, read_grids
from sagecge.data.numerals import read_numbers
from sagecge.data.tables import table_of
from sagecge.errors import DataError, listing, notice, suggest
from sagecge.files import PathLike

BUNDLED = "gemina-1985.xlsx"
SHEETS = ("SAM", "kinds", "sectors", "capital composition", "employment", "workers", "debt", "settings")
TEMPLATE = f"Start from a copy of sagecge.sams.path({BUNDLED!r})."
ROUNDING = 1e-4  # a sum of shares this close to one is rescaled without a word
SLACK = 1e-2  # and one this close, with a notice

_ANSWERS = {"yes": 1.0, "y": 1.0, "true": 1.0, "x": 1.0, "no": 0.0, "n": 0.0, "false": 0.0}


@dataclass(frozen=True)
class Workbook:
    """The sheets, each labelled by the SAM's own accounts. Shares sum to one."""

    sam: Sam  # as read: it may not balance yet
    capital: str
    land: list[str]  # one factor, or none
    residual_household: str
    agricultural: list[str]
    oil: list[str]
    investment_shares: pd.Series
    composition: pd.DataFrame  # good by investing sector
    employment: pd.DataFrame  # sector by factor
    workers: pd.DataFrame  # household by kind of labour
    debt: pd.DataFrame  # borrower by "government", "interest", "borrowing" and "amortisation"
    exchange_rate: float
    direct_investment: float
    development_budget: float
    routine_budget: float
    notes: list[str]


def read_workbook(data: Sam | PathLike | None) -> Workbook:
    """Read and check a workbook. A `Sam` brings the other sheets of the workbook that it was read from."""
    given = sams.path(BUNDLED) if data is None else data
    source = given.source if isinstance(given, Sam) else given
    if source is None or isinstance(source, pd.DataFrame):
        raise DataError(f"GEMINA needs a workbook, with the sheets {listing(SHEETS)}. {TEMPLATE}")
    grids = {label(grid.name).casefold().replace("_", " "): grid for grid in read_grids(source)}
    if missing := [repr(name) for name in SHEETS if name.casefold() not in grids]:
        raise DataError(f"{source} has no sheet {listing(missing)}, which GEMINA needs. {TEMPLATE}")
    sam = given if isinstance(given, Sam) else read_sam(source, sheet=grids["sam"].name)
    _check_kinds(sam)
    sectors, factors, households = (sam.accounts(kind) for kind in ("sector", "factor", "household"))

    settings = _Settings(grids["settings"])
    capital = settings.account("capital", factors)
    land = [settings.account("land", [f for f in factors if f != capital])] if settings.has("land") else []
    labour = [f for f in factors if f not in (capital, *land)]
    earning = sam.flows.any()
    notes: list[str] = []

    sheet = grids["sectors"]
    table = _table(_with_answers(sheet), sectors, ["agricultural", "oil tax", "investment share"], "sector")
    agricultural, oil = (_marked(table[name], sheet) for name in ("agricultural", "oil tax"))
    investment = _shares(table[["investment share"]], sheet, notes).iloc[:, 0]

    sheet = grids["capital composition"]
    composition = _table(sheet, sectors, sectors, "sector", "sector")
    composition = _shares(composition.loc[:, (investment > 0) | composition.any()], sheet, notes)

    sheet = grids["workers"]
    workers = _table(sheet, households, labour, "household", "kind of labour")
    workers = _shares(workers.loc[:, earning[labour]], sheet, notes)

    sheet = grids["debt"]
    debt = _table(_with_answers(sheet), None, ["government", "interest", "borrowing", "amortisation"])
    debt = debt.rename_axis("borrower")
    debt["government"] = debt.index.isin(_marked(debt["government"], sheet))

    return Workbook(
        sam=sam,
        capital=capital,
        land=land,
        residual_household=settings.account("residual household", households),
        agricultural=agricultural,
        oil=oil,
        investment_shares=investment,
        composition=composition,
        employment=_table(grids["employment"], sectors, factors, "sector", "factor"),
        workers=workers,
        debt=debt,
        exchange_rate=settings.number("exchange rate", positive=True),
        direct_investment=settings.number("direct investment"),
        development_budget=settings.number("development budget"),
        routine_budget=settings.number("routine budget"),
        notes=notes,
    )


def _check_kinds(sam: Sam) -> None:
    if unknown := sam.accounts("unknown"):
        raise DataError(
            f"These accounts are of unknown kind: {listing(unknown)}. Add them to the sheet 'kinds'."
        )
    if split := sam.accounts("commodity", "activity", "margin"):
        raise DataError(
            f"GEMINA has one account for each sector, but these are commodities, activities or margins: "
            f"{listing(split)}. Merge them into accounts of the kind 'sector', or use the STAGE model."
        )
    for kind in ("sector", "factor", "household", "capital"):
        if not sam.accounts(kind):
            raise DataError(
                f"GEMINA needs an account of the kind {kind!r}. Check the sheets 'SAM' and 'kinds'."
            )


def _table(
    grid: Grid,
    rows: Sequence[str] | None,
    columns: Sequence[str],
    row_kind: str = "",
    column_kind: str = "heading",
) -> pd.DataFrame:
    """The sheet's table, with exactly these rows and columns, in this order."""
    if rows is None and sum(any(map(label, row)) for row in grid.rows) == 1:  # only headings
        return pd.DataFrame(columns=columns, dtype=float)
    table = table_of(grid)
    table = table[_matched(table.columns, columns, grid, "column", column_kind)].set_axis(columns, axis=1)
    if rows is None:
        return table.loc[[name for name in table.index if name.casefold() != "total"]]
    return table.loc[_matched(table.index, rows, grid, "row", row_kind)].set_axis(rows)


def _matched(found: Sequence[str], wanted: Sequence[str], grid: Grid, line: str, kind: str) -> list[str]:
    """The sheet's own spelling of each wanted label."""
    folded = {name.casefold(): name for name in found}
    names = {name: name if name in found else folded.get(name.casefold()) for name in wanted}
    extra = [name for name in found if name not in names.values() and name.casefold() != "total"]
    if missing := [name for name, spelling in names.items() if spelling is None]:
        advice = f"Add it, or rename {listing(extra)}." if extra else "Add it."
        raise DataError(f"{grid} has no {line} for the {kind} {listing(map(repr, missing))}. {advice}")
    if extra:
        place = "GEMINA reads" if kind == "heading" else "the SAM has"
        raise DataError(
            f"{grid} has a {line} {listing(map(repr, extra))}, but {place} no such {kind}. "
            f"Remove the {line}{'' if kind == 'heading' else ', or add the account to the SAM'}."
        )
    return [str(spelling) for spelling in names.values()]


def _with_answers(grid: Grid) -> Grid:
    """Read yes and no as 1 and 0, in every cell but the labels."""

    def answers(row: list[Any]) -> list[Any]:
        first = next((c for c, cell in enumerate(row) if cell != ""), 0) + 1
        return row[:first] + [_ANSWERS.get(label(cell).casefold(), cell) for cell in row[first:]]

    return replace(grid, rows=[answers(row) for row in grid.rows])


def _marked(column: pd.Series, grid: Grid) -> list[str]:
    if len(odd := column[~column.isin([0, 1])]):
        raise DataError(
            f"{grid} has {odd.iloc[0]:g} for {odd.index[0]!r} under {column.name!r}. Put 1 for yes, 0 for no."
        )
    return list(column.index[column == 1])


def _shares(table: pd.DataFrame, grid: Grid, notes: list[str]) -> pd.DataFrame:
    """Each column rescaled to sum to one, where rounding can explain the gap."""
    for name, column in table.items():
        if column.min() < 0:
            raise DataError(
                f"{grid}: the share of {column.idxmin()!r} in the column {name!r} is {column.min():g}. "
                "Shares must be at least 0, and sum to one."
            )
        if abs(column.sum() - 1) > SLACK:
            raise DataError(
                f"{grid}: the shares in the column {name!r} sum to {column.sum():.6g}, not to one. "
                + ("Correct them, or divide each by their sum." if column.any() else "Fill them in.")
            )
    if rescaled := [name for name, total in table.sum().items() if abs(total - 1) > ROUNDING]:
        notes.append(notice(f"{grid}: rescaled the shares under {listing(rescaled)} to sum to one."))
    return table / table.sum()


class _Settings:
    """The sheet of single figures and names: each value stands to the right of its name."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.places: dict[str, list[tuple[int, int]]] = {}
        for r, row in enumerate(grid.rows):
            c = next((c for c, cell in enumerate(row[:-1]) if label(cell)), None)
            if c is not None:
                self.places.setdefault(label(row[c]).casefold(), []).append((r, c + 1))

    def place(self, name: str) -> tuple[int, int]:
        places = self.places.get(name, [])
        if len(places) != 1:
            raise DataError(
                f"{self.grid} must have one row named {name!r}, and has {len(places)}. {TEMPLATE}"
            )
        return places[0]

    def has(self, name: str) -> bool:
        row, column = self.place(name)
        return bool(label(self.grid.rows[row][column]))

    def account(self, name: str, choices: list[str]) -> str:
        row, column = self.place(name)
        given = label(self.grid.rows[row][column])
        if given not in choices:
            raise DataError(
                f"{self.grid.where(row, column)}: the {name} cannot be {given!r}. {suggest(given, choices)}"
            )
        return given

    def number(self, name: str, *, positive: bool = False) -> float:
        row, column = self.place(name)
        value = float(read_numbers(self.grid, [row], [column], [name], ["value"])[0, 0])
        if positive and value <= 0:
            raise DataError(
                f"{self.grid.where(row, column)}: the {name} is {value:g}. Give a number above 0."
            )
        return value
