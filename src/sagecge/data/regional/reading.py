"""Reading a regional database from either of its formats."""

from pathlib import Path

from sagecge.data.regional import term_har, workbook
from sagecge.data.regional.database import RegionalDatabase
from sagecge.files import PathLike


def read_regional(path: PathLike) -> RegionalDatabase:
    """Read a multi-regional database from an Excel workbook, or from a GEMPACK HAR file with TERM's headers.

    The numbers are the file's own. `db.balance()`, which a model's `build` calls, absorbs their rounding
    and refuses any real imbalance.
    """
    file = Path(path).expanduser()
    is_table = file.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv")
    return workbook.read(file) if is_table else term_har.read(file)
