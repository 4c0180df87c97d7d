"""Make the workbooks of Indonesia's input-output tables from the tables printed with GEMINA.

python sams/make_io.py ../shared/data/indonesia-io
"""

import sys
from pathlib import Path

from sagecge.data import read_table
from sagecge.data.sheets import new_workbook, write_frame, write_rows

APPENDICES = {1971: "4.2", 1985: "4.3", 1995: "4.4"}
GROWTH = {1985: (1971, "5.4"), 1995: (1985, "5.7")}  # the decomposition that ends in each year


def make(source: Path, target: Path) -> None:
    for year, appendix in APPENDICES.items():
        table = read_table(source / f"io{year}.csv").rename_axis("sector")
        about = [
            ("title", f"Input-output table of Indonesia, {year}"),
            ("source", f"Appendix {appendix} of the GEMINA study, as printed"),
            ("unit", "Million rupiah at the year's producer prices; employment in persons"),
            ("imports", "Negative, by good. Every purchase includes imports."),
        ]
        with new_workbook(target / f"indonesia-io-{year}.xlsx") as book:
            write_frame(book, "table", table, number_format="#,##0")
            if year in GROWTH:
                start, printed_in = GROWTH[year]
                growth = read_table(source / f"published-growth-{start}-{year}.csv").set_axis(
                    table.index[:26]
                )
                write_frame(book, "published growth", growth, number_format="#,##0")
                about.append(
                    ("published growth", f"Since {start}, in billions of 1995: Appendix {printed_in}")
                )
            write_rows(book, "about", about, headers=0)


if __name__ == "__main__":
    make(Path(sys.argv[1]), Path(__file__).parent)
