"""Saving a table of flows as people do: in each format, and in many layouts."""

import csv

import numpy as np
import openpyxl
import pandas as pd


def rows_of(flows, corner=""):
    """The plain layout, with blanks for zeros."""
    body = (
        [name, *(x or "" for x in row)] for name, row in zip(flows.index, flows.values.tolist(), strict=True)
    )
    return [[corner, *flows.columns], *body]


def with_totals(flows, name="Total", column_name=None):
    table = flows.copy()
    table[column_name or name] = table.sum(axis=1)
    table.loc[name] = table.sum(axis=0)
    return table


def long_rows(flows):
    return [[row, column, value] for (row, column), value in flows.stack().items() if value]


def written(rows, form):
    """The rows with each number as text."""
    return [[form(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]


def save(path, rows=None, *, sheets=None, merge=(), encoding="utf-8", separator=","):
    """Write rows, or several sheets of rows, in the format that the file's name gives."""
    sheets = sheets or {"Sheet1": rows}
    if path.suffix in (".csv", ".tsv", ".txt"):
        with path.open("w", encoding=encoding, newline="") as stream:
            csv.writer(stream, delimiter=separator).writerows(rows)
    elif path.suffix == ".xls":
        _save_xls(path, sheets)
    elif path.suffix == ".ods":
        with pd.ExcelWriter(path, engine="odf") as book:
            for name, cells in sheets.items():
                pd.DataFrame(turned(turned(cells))).to_excel(book, sheet_name=name, header=False, index=False)
    else:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, cells in sheets.items():
            sheet = book.create_sheet(name)
            for row in cells:
                sheet.append([None if cell == "" else cell for cell in row])
        for cells in merge:
            sheet.merge_cells(cells)
        book.save(path)
    return path


def _save_xls(path, sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if str(cell).startswith("#"):
                    sheet.row(r).set_cell_error(c, cell)
                elif cell != "":
                    sheet.write(r, c, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    book.save(path)


def beside(left, right, gap=1):
    width, height = max(map(len, left)) + gap, max(len(left), len(right))
    left, right = (rows + [[]] * (height - len(rows)) for rows in (left, right))
    return [[*a, *[""] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)]


def turned(rows):
    width = max(map(len, rows))
    return [
        list(column) for column in zip(*([*row, *[""] * (width - len(row))] for row in rows), strict=True)
    ]


def _side(rows, cells, at=0):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)]


def _long_names(flows):
    return [f"Account of {name} at current prices" for name in flows.index]


def _numbers(flows):
    return list(range(1, len(flows) + 1))


def _groups(sam, merged):
    kinds = sam.kinds.str.replace(r".*_tax|subsidy", "tax", regex=True).str.title()
    return kinds.where(kinds != kinds.shift(), "").tolist() if merged else kinds.tolist()


def titles_and_notes(sam):
    top = [["Social accounting matrix, 2019"], ["Year", 2019], ["Millions, at current prices"], []]
    bottom = [
        [],
        ["Source: national accounts, 2021"],
        ["Exchange rate", 14.5],
        ["Population", 58.8, "million"],
    ]
    return beside([[""]], top + rows_of(sam.flows) + bottom, 2)


def blank_lines(sam):
    def spaced(rows):
        return [line for k, row in enumerate(rows) for line in ([row, []] if k % 5 == 0 else [row])]

    return spaced(turned(spaced(turned(rows_of(with_totals(sam.flows))))))


def descriptions_first(sam):
    return _side(rows_of(sam.flows, "Code"), ["Description", *_long_names(sam.flows)])


def descriptions_second(sam):
    return _side(rows_of(sam.flows, "Code"), ["Description", *_long_names(sam.flows)], 1)


def descriptions_on_both_sides(sam):
    return [["", "", *_long_names(sam.flows)], *descriptions_first(sam)]


def numbered_outside(sam):
    return [["", "", *_numbers(sam.flows)], *_side(rows_of(sam.flows), ["No.", *_numbers(sam.flows)])]


def numbered_inside(sam):
    header, *body = _side(rows_of(sam.flows), ["", *_numbers(sam.flows)], 1)
    return [header, ["", "", *_numbers(sam.flows)], *body]


def numbered_inside_with_totals(sam):
    table = with_totals(sam.flows)
    header, *body = _side(rows_of(table), ["", *_numbers(table)], 1)
    return [header, ["", "", *_numbers(table)], *body]


def columns_only_numbered(sam):
    _, *body = _side(rows_of(sam.flows), ["", *_numbers(sam.flows)], 1)
    return [["", "", *_numbers(sam.flows)], *body]


def columns_only_numbered_with_totals(sam):
    _, *body = _side(rows_of(with_totals(sam.flows)), ["", *_numbers(sam.flows), ""])
    return [["No.", "Account", *_numbers(sam.flows), "Total"], *body]


def columns_labelled_unlike_the_rows(sam):
    _, *body = rows_of(with_totals(sam.flows))
    return [
        ["Table 4"],
        ["Account", *(f"({k})" for k in _numbers(sam.flows)), "Total"],
        *body,
        [],
        ["Source: ours"],
    ]


def groups_repeated(sam):
    return [["", "", *_groups(sam, False)], *_side(rows_of(sam.flows), ["", *_groups(sam, False)])]


def groups_merged(sam):
    return [["", "", *_groups(sam, True)], *_side(rows_of(sam.flows), ["", *_groups(sam, True)])]


def group_headings_between_rows(sam):
    header, *body = rows_of(sam.flows)
    groups = _groups(sam, True)
    lines = ([[f"{g.upper()} ACCOUNTS"], row] if g else [row] for g, row in zip(groups, body, strict=True))
    return [header, *(line for pair in lines for line in pair)]


def totals_in_swahili(sam):
    return rows_of(with_totals(sam.flows, "Jumla"))


def totals_under_two_names(sam):
    return rows_of(with_totals(sam.flows, "Emplois", "Ressources"))


def totals_with_no_name(sam):
    return rows_of(with_totals(sam.flows, ""))


def totals_first(sam):
    table = with_totals(sam.flows, "Osszesen")
    order = np.roll(table.index, 1)
    return rows_of(table.loc[order, order])


def total_row_only(sam):
    return rows_of(with_totals(sam.flows, "Jumla").iloc[:, :-1])


def totals_with_no_corner(sam):
    rows = rows_of(with_totals(sam.flows, "TOT"))
    rows[-1][-1] = ""
    return rows


def totals_as_unsaved_formulas(sam):
    rows = [[*row, "=SUM(B2:C2)"] for row in rows_of(sam.flows)]
    rows[0][-1] = "Total"
    return [*rows, ["Total", *["=SUM(B2:B3)"] * (len(rows[0]) - 1)]]


def checks(sam):
    table = with_totals(sam.flows, "Samtals")
    table["Mismunur"] = sam.imbalance
    table.loc["Tekjur"] = table["Samtals"]
    table.loc["Mismunur"] = sam.imbalance
    return [*rows_of(table.fillna(0)), ["Balanced?", *["OK"] * len(sam.flows)]]


def subtotals(sam):
    table, goods = sam.flows, sam.accounts("commodity", "sector")[:3]
    at = table.index.get_loc(goods[-1]) + 1
    table.insert(at, "Primary", table[goods].sum(axis=1))
    table.loc["Primary"] = table.loc[goods].sum()
    return rows_of(table.loc[table.columns])


def memoranda(sam):
    jobs = [float(7 + k) if kind in ("activity", "sector") else "" for k, kind in enumerate(sam.kinds)]
    return [*rows_of(with_totals(sam.flows)), [], ["Employment (thousands)", *jobs]]


def memoranda_with_no_totals(sam):
    return [row for row in memoranda(sam) if row[:1] != ["Total"]]


def labels_on_both_ends(sam):
    rows = [[*row, row[0]] for row in rows_of(with_totals(sam.flows))]
    return [*rows, rows[0]]


def labels_on_the_right(sam):
    return [[*row[1:], row[0]] for row in rows_of(sam.flows)]


def header_repeated_on_each_page(sam):
    header, *body = rows_of(sam.flows)
    return [header, *body[:6], header, *body[6:]]


def labels_repeated_on_each_page(sam):
    return turned([*(columns := turned(rows_of(sam.flows)))[:7], columns[0], *columns[7:]])


def columns_in_another_order_and_case(sam):
    return rows_of(sam.flows.iloc[:, ::-1].rename(columns=lambda name: f" {name.swapcase()}\xa0"))


def shares_below(sam):
    return [*rows_of(with_totals(sam.flows)), [], ["Shares"], *rows_of(_shares(sam))]


def shares_above(sam):
    return [["Shares"], *rows_of(_shares(sam)), [], *rows_of(sam.flows)]


def shares_beside(sam):
    return beside(rows_of(sam.flows), rows_of(_shares(sam)))


def macro_sam_above(sam):
    return [*rows_of(_macro(sam)), [], [], *rows_of(sam.flows)]


def macro_sam_beside(sam):
    return beside(rows_of(sam.flows), rows_of(_macro(sam)), 2)


def list_of_totals_below(sam):
    lines = [[name, total, total, 0.0] for name, total in sam.flows.sum().items()]
    return [*rows_of(sam.flows), [], ["Account", "Row", "Column", "Gap"], *lines]


def corner_with_a_note(sam):
    return rows_of(sam.flows, "Receipts \\ Payments")


def units_under_the_header(sam):
    header, *body = rows_of(sam.flows)
    return [header, ["", *["million"] * len(body)], *body]


def long_form(sam):
    return [["row", "col", "value"], *long_rows(sam.flows)]


def long_form_with_no_header(sam):
    return long_rows(sam.flows)


def long_form_with_the_payer_first(sam):
    return [["From", "To", "Amount"], *([c, r, x] for r, c, x in long_rows(sam.flows))]


def long_form_with_the_value_first(sam):
    return [["value", "row", "column"], *([x, r, c] for r, c, x in long_rows(sam.flows))]


def long_form_from_pandas(sam):
    return [["", "level_0", "level_1", "0"], *([k, *row] for k, row in enumerate(long_rows(sam.flows)))]


def long_form_from_gams(sam):
    return [["Dim1", "Dim2", "Val"], *long_rows(with_totals(sam.flows, "TOTAL"))]


def long_form_from_datam(sam):
    header = "Country|Year|Spending Agent|Spending Agent (Code)|Receiving Agent|Receiving Agent (Code)"
    name = dict(zip(sam.accounts(), _long_names(sam.flows), strict=True))
    lines = (["Kenya", 2017, name[c], c, name[r], r, x] for r, c, x in long_rows(sam.flows))
    return [[*header.split("|"), "Value (million)"], *lines]


def long_form_with_units_and_flags(sam):
    lines = (["A", r, c, 2019, "MIO_NAC", x, "p"] for r, c, x in long_rows(sam.flows))
    return [["freq", "receiver", "payer", "TIME_PERIOD", "unit", "OBS_VALUE", "OBS_FLAG"], *lines]


def _shares(sam):
    return (sam.flows / sam.flows.sum()).fillna(0)


def _macro(sam):
    return sam.aggregate({a: f"All {kind}" for a, kind in sam.kinds.items()}).flows


_names = list(globals())
LAYOUTS = {n: globals()[n] for n in _names[_names.index("titles_and_notes") : _names.index("_shares")]}
