"""The bundled workbooks, and the scripts that make them."""

from pathlib import Path

from sagecge.errors import DataError, suggest


def path(name: str) -> Path:
    """Where the bundled file `name` is, such as "indonesia-1985.xlsx"."""
    folder = Path(__file__).parent
    bundled = sorted(file.name for file in folder.iterdir() if file.suffix in (".xlsx", ".csv"))
    if name not in bundled:
        raise DataError(f"No file named {name!r} is bundled. {suggest(name, bundled)}")
    return folder / name
