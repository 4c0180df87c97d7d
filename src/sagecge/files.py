"""Files are written whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sagecge.errors import DataError

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Path:
    """Refuse a path that cannot be written, so that long work need not be done first."""
    target = Path(path).expanduser()
    if not target.parent.is_dir():
        raise DataError(f"Cannot write {target}: the folder {target.parent} does not exist. Create it first.")
    if target.is_dir():
        raise DataError(f"Cannot write {target}: it is a folder. Give a file name.")
    if target.exists() and any(p and Path(p).exists() and target.samefile(p) for p in inputs):
        raise DataError(f"{target} is an input, and would be overwritten. Choose another name.")
    return target


@contextmanager
def writing(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> Iterator[Path]:
    """Yield a scratch path, which takes the place of `path` once it has been written without error."""
    target = check_output(path, inputs)
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise DataError(
            f"Cannot write {target}: {error.strerror}. Close it if it is open, or choose another name."
        ) from error
    finally:
        scratch.unlink(missing_ok=True)
