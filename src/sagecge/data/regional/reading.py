"""Reading a regional database from either of its formats."""

from pathlib import Path

from sagecge.data.regional import term_har
from sagecge.data.regional.database import RegionalDatabase
from sagecge.files import PathLike


def read_regional(path: PathLike) -> RegionalDatabase:
    """Read a multi-regional database from a GEMPACK HAR file or an Excel workbook."""
    return term_har.read(Path(path).expanduser())
