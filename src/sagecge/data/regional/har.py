"""GEMPACK's header array (HAR) files.

A file is a run of Fortran records, each framed by its length in bytes. A header is a record with its name,
a record with its type and shape, and then its contents. Contents come in runs of records that count down
to 1. Numbers are little-endian and single precision, and an array's first index moves fastest.
"""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sagecge.data.regional.layout import MAX_CELLS
from sagecge.errors import DataError

LABEL_WIDTH = 12  # GEMPACK's limit on the name of a set's element
_BLANK = b"    "
_RANK = 7  # a real array is always stored with seven dimensions
_RECORD_CELLS = 7_000  # GEMPACK keeps its own records under 32 kB
_RECOPY = "Copy the file again, or save it again from ViewHAR."


@dataclass(frozen=True)
class Array:
    """A header's numbers, and the labels along each axis where the file has them."""

    values: np.ndarray
    labels: tuple[tuple[str, ...] | None, ...]


class HarFile:
    """The headers of a file, each decoded only when it is asked for."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._headers: dict[str, list[memoryview]] = {}
        try:
            content = path.read_bytes()
        except OSError as error:
            raise DataError(
                f"Cannot read {path}: {error.strerror}. Check the name and the folder."
            ) from error
        if content[:1] == b"\xfd":
            raise DataError(
                f"{self.name} looks like a HAR file in the old Lahey layout, which cannot be read. "
                "Convert it to the Fujitsu layout of current GEMPACK releases, with ViewHAR or CONVHAR."
            )
        if content[:4] != struct.pack("<i", 4):
            raise DataError(f"{self.name} is not a HAR file: it does not start with a header. {_RECOPY}")
        self._split(memoryview(content))

    def _split(self, content: memoryview) -> None:
        header, start = "", 0
        while start < len(content):
            length = int.from_bytes(content[start : start + 4], "little")
            end = start + 4 + length
            if end + 4 > len(content):
                where = f"in or after header {header}" if header else "in its first header"
                raise DataError(
                    f"{self.name} is cut short {where}: the record at byte {start:,} needs {length + 8:,} "
                    f"bytes, and {len(content) - start:,} are left. {_RECOPY}"
                )
            if content[end : end + 4] != content[start : start + 4]:
                raise self._damaged(header, f"the record at byte {start:,} does not end where it says")
            record = content[start + 4 : end]
            if length == 4:
                header = _decode(record).upper()
                if header in self._headers:
                    raise self._damaged(header, "the file has two headers of that name")
                self._headers[header] = []
            else:
                self._headers[header].append(record)
            start = end + 4

    def __contains__(self, header: str) -> bool:
        return header in self._headers

    def strings(self, header: str) -> tuple[str, ...]:
        """A header of text."""
        try:
            kind, shape, records = self._open(header)
            if kind != "1CFULL":
                raise ValueError(f"it should hold text, but its type is {kind}")
            count, width = shape
            return _strings(records, count, width) if count else ()
        except (ValueError, struct.error, StopIteration) as error:
            raise self._damaged(header, error) from None

    def array(self, header: str) -> Array:
        """A header of real numbers. One without labels loses its trailing axes of length 1."""
        try:
            kind, shape, records = self._open(header)
            if kind not in ("REFULL", "RESPSE", "RLFULL", "RLSPSE", "2RFULL"):
                raise ValueError(f"it should hold real numbers, but its type is {kind}")
            cells, room = math.prod(shape), sum(map(len, self._headers[header])) // 4
            if kind.endswith("FULL") and cells > room:
                raise ValueError(f"it declares {cells:,} numbers, and has room for {room:,}")
            if cells > MAX_CELLS:  # a sparse header's size is not bounded by the file's
                raise ValueError(f"it declares {cells:,} numbers, and the limit is {MAX_CELLS:,}")
            labels = _labels(records, shape) if kind.startswith("RE") else ()
            rank = max([len(labels), *(axis + 1 for axis, size in enumerate(shape) if size != 1)])
            if labels and rank > len(labels):
                raise ValueError(f"it declares {rank} dimensions, and has sets for {len(labels)}")
            if kind.endswith("SPSE"):
                values = _sparse(records, shape)
            else:
                values = _matrix(records, shape) if kind == "2RFULL" else _full(records, shape)
            return Array(values.reshape(shape[:rank]), labels + (None,) * (rank - len(labels)))
        except (ValueError, struct.error, StopIteration) as error:
            raise self._damaged(header, error) from None

    def _open(self, header: str) -> tuple[str, tuple[int, ...], Iterator[memoryview]]:
        records = iter(self._headers[header])
        first = next(records)
        (rank,) = struct.unpack_from("<i", first, 80)
        if not 1 <= rank <= _RANK:
            raise ValueError(f"it declares {rank} dimensions")
        shape = struct.unpack_from(f"<{rank}i", first, 84)
        if min(shape) < 0:
            raise ValueError("it declares a negative size")
        return _decode(first[4:10]), shape, records

    def _damaged(self, header: str, reason: object) -> DataError:
        if isinstance(reason, struct.error | StopIteration):
            reason = "its contents are cut short"
        return DataError(f"Header {header} of {self.name} cannot be read: {reason}. {_RECOPY}")


def _decode(text: memoryview) -> str:
    try:
        return str(text, "utf-8").strip(" \0")
    except UnicodeDecodeError:  # GEMPACK itself writes the Windows code page
        return str(text, "cp1252", "replace").strip(" \0")


def _bodies(records: Iterator[memoryview]) -> list[memoryview]:
    """The bodies of one run of records."""
    run = [next(records)]
    (count,) = struct.unpack_from("<i", run[0], 4)
    for left in range(count - 1, 0, -1):
        run.append(next(records))
        if struct.unpack_from("<i", run[-1], 4) != (left,):
            raise ValueError("one of its records is missing")
    return [record[8:] for record in run]


def _strings(records: Iterator[memoryview], count: int, width: int) -> tuple[str, ...]:
    text = memoryview(b"".join(body[8:] for body in _bodies(records)))
    if not width or len(text) != count * width:
        raise ValueError(f"it declares {count:,} labels of {width} characters, and holds {len(text):,} bytes")
    return tuple(_decode(text[start : start + width]) for start in range(0, len(text), width))


def _labels(records: Iterator[memoryview], shape: tuple[int, ...]) -> tuple[tuple[str, ...] | None, ...]:
    record = next(records)
    (rank,) = struct.unpack_from("<i", record, 12)
    if not 0 <= rank <= len(shape):
        raise ValueError(f"it declares {rank} sets")
    fields = struct.unpack_from("12s" * rank + "c" * rank, record, 32)
    sets: dict[bytes, tuple[str, ...]] = {}
    labels = []
    for name, status, size in zip(fields[:rank], fields[rank:], shape, strict=False):
        if status == b"k" and name not in sets:  # known elements; a set used twice is stored once
            sets[name] = _strings(records, size, LABEL_WIDTH)
        labels.append(sets[name] if status == b"k" else None)
    return tuple(labels)


def _full(records: Iterator[memoryview], shape: tuple[int, ...]) -> np.ndarray:
    _, *bodies = _bodies(records)
    return _assemble(list(zip(bodies[::2], bodies[1::2], strict=False)), shape)


def _matrix(records: Iterator[memoryview], shape: tuple[int, ...]) -> np.ndarray:
    return _assemble([(body[8:24], body[24:]) for body in _bodies(records)], shape)


def _assemble(blocks: list[tuple[memoryview, memoryview]], shape: tuple[int, ...]) -> np.ndarray:
    """An array from blocks, each with its first and last position along every axis."""
    values, filled = np.zeros(shape), np.zeros(shape, bool)
    for bounds, numbers in blocks:
        ends = struct.unpack_from(f"<{2 * len(shape)}i", bounds)
        block = tuple(slice(first - 1, last) for first, last in zip(ends[::2], ends[1::2], strict=True))
        sizes = tuple(axis.stop - axis.start for axis in block)
        if values[block].shape != sizes or len(numbers) != 4 * math.prod(sizes):
            raise ValueError("a block of its numbers does not fit its declared size")
        values[block] = _doubles(numbers).reshape(sizes, order="F")
        filled[block] = True
    if not filled.all():
        raise ValueError(f"it declares {filled.size:,} numbers, and holds {filled.sum():,}")
    return values


def _sparse(records: Iterator[memoryview], shape: tuple[int, ...]) -> np.ndarray:
    (declared,) = struct.unpack_from("<i", next(records), 4)
    places, numbers = [np.empty(0, int)], [np.empty(0)]
    for body in _bodies(records) if declared else ():
        (count,) = struct.unpack_from("<i", body, 4)
        if len(body) != 8 + 8 * count:
            raise ValueError(f"a record declares {count:,} numbers, and has room for {len(body) // 8 - 1:,}")
        places.append(np.frombuffer(body, "<i4", count, 8).astype(int) - 1)
        numbers.append(_doubles(body[8 + 4 * count :]))
    place = np.concatenate(places)
    if len(place) != declared:
        raise ValueError(f"it declares {declared:,} numbers other than zero, and holds {len(place):,}")
    if ((place < 0) | (place >= math.prod(shape))).any():
        raise ValueError("it places a number outside its declared size")
    values = np.zeros(math.prod(shape))
    values[place] = np.concatenate(numbers)
    return values.reshape(shape, order="F")


def _doubles(singles: memoryview) -> np.ndarray:
    with np.errstate(invalid="ignore"):  # a NaN is reported later, with its cell
        return np.frombuffer(singles, "<f4").astype(float)


def text_header(header: str, description: str, lines: Sequence[str], width: int = LABEL_WIDTH) -> bytes:
    """The bytes of a header of text. No line may be longer than `width` bytes."""
    return _opening(header, "1CFULL", description, (len(lines), width)) + _text_run(lines, width)


def real_header(
    header: str, name: str, description: str, values: np.ndarray, sets: Sequence[tuple[str, Sequence[str]]]
) -> bytes:
    """The bytes of a header of real numbers, with the name and labels of the set along each axis."""
    rank, shape = values.ndim, values.shape + (1,) * (_RANK - values.ndim)
    distinct = dict(sets)
    about_sets = _record(
        _BLANK + _integers(len(distinct), 1, rank) + _field(name, 12) + _integers(1),
        *(_field(set_name, 12) for set_name, _ in sets),
        b"k" * rank + _integers(*[0] * (rank + 1)),
    )
    cells = values.astype("<f4").reshape(shape)
    whole = sum(math.prod(shape[: axis + 1]) <= _RECORD_CELLS for axis in range(_RANK))  # axes in a block
    bodies = [_integers(_RANK, *shape)]
    for backwards in np.ndindex(shape[whole:][::-1]):
        place = backwards[::-1]
        bounds = [(1, size) for size in shape[:whole]] + [(k + 1, k + 1) for k in place]
        bodies += [_integers(*np.ravel(bounds)), cells[(..., *place)].tobytes(order="F")]
    labels = b"".join(_text_run(elements, LABEL_WIDTH) for elements in distinct.values())
    return _opening(header, "REFULL", description, shape) + about_sets + labels + _counted(bodies)


def _integers(*numbers: int) -> bytes:
    return struct.pack(f"<{len(numbers)}i", *numbers)


def _field(text: str, width: int) -> bytes:
    return text.encode().ljust(width)


def _record(*parts: bytes) -> bytes:
    length = _integers(sum(map(len, parts)))
    return b"".join((length, *parts, length))


def _opening(header: str, kind: str, description: str, shape: tuple[int, ...]) -> bytes:
    about = _record(_BLANK, kind.encode(), _field(description, 70)[:70], _integers(len(shape), *shape))
    return _record(_field(header, 4)) + about


def _counted(bodies: list[bytes]) -> bytes:
    return b"".join(_record(_BLANK, _integers(len(bodies) - k), body) for k, body in enumerate(bodies))


def _text_run(lines: Sequence[str], width: int) -> bytes:
    step = max(1, 4 * _RECORD_CELLS // width)
    batches = [lines[start : start + step] for start in range(0, len(lines), step)] or [[]]
    return _counted(
        [_integers(len(lines), len(batch)) + b"".join(_field(x, width) for x in batch) for batch in batches]
    )
