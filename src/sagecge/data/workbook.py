"""Our own SAM workbook."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from sagecge.data.sheets import new_workbook, write_frame, write_rows
from sagecge.files import PathLike

if TYPE_CHECKING:
    from sagecge.data.sam import Sam


def write_sam(sam: "Sam", path: PathLike, sheets: Mapping[str, pd.DataFrame]) -> None:
    with new_workbook(path, [sam.source]) as book:
        write_frame(book, "SAM", sam.flows.where(sam.flows != 0))
        described = sam.descriptions
        kinds = [(account, kind, described.get(account)) for account, kind in sam.kinds.items()]
        write_rows(book, "kinds", [("account", "kind", "description"), *kinds])
        columns: dict[str, dict[str, float]] = {}
        for name, values in sam.elasticities.items():
            for key, value in values.items() if isinstance(values, dict) else [("*", values)]:
                account, heading = (key[0], f"{name}[{key[1]}]") if isinstance(key, tuple) else (key, name)
                columns.setdefault(heading, {})[account] = value
        if columns:
            write_frame(book, "elasticities", pd.DataFrame(columns).rename_axis("account"))
        for name, frame in sheets.items():
            write_frame(book, name, frame)
        write_rows(book, "about", [("sagecge SAM format", 1), ("title", sam.title)])
