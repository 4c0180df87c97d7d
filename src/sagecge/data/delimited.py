"""Delimited text: its encoding, its separator and its fields."""

import codecs
import csv
import io
import re

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A code page is taken if every word that it gives beyond ASCII is written in its own script.
_SCRIPTS = {
    "cp1251": "[Ѐ-Я]?[а-џґ]+|[Ѐ-Я]+|[№«»–—]",
    "euc_kr": "[가-힣]+",
    "gb2312": "[\u3000-\u303f一-鿿\uff01-\uff5e]+",
    "cp932": "[\u3000-\u30ff一-鿿\uff01-\uff5e]+",
}
_NUMBER = re.compile(r"[-+(]?[\d.,][\d.,\s]*([eE][-+]?\d+)?\)?")
_SAMPLE = 300_000  # characters


def decode(raw: bytes) -> tuple[str, str]:
    """The text, and the code page if one had to be assumed."""
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return raw.decode(encoding, "replace"), ""
    for start, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if raw[start:2000:2].count(0) > len(raw[:2000]) / 3:
            return raw.decode(encoding, "replace"), ""
    text = raw.decode("utf-8-sig", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if not stray.search(text):
        return text, ""
    # Accents come one or two at a time; other scripts fill whole words.
    if re.search(rb"[\x80-\xff]{3}", raw):
        for encoding, script in _SCRIPTS.items():
            trial = raw.decode(encoding, "replace")
            if all(re.fullmatch(script, word) for word in set(re.findall("[^\x00-\x7f\xa0]+", trial))):
                return trial, encoding
    return stray.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text), "cp1252"


def split(text: str) -> tuple[list[list[str]], str]:
    """The rows of trimmed fields, and the separator. Raises csv.Error for text that is no table."""
    text = text.replace("\x00", "")
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(",\t;|", key=lambda mark: _fit(text[:_SAMPLE], mark))
    if separator not in text:
        return _split_at_spaces(text), " "
    return _with_corner(_fields(text, separator)), separator


def _fields(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    return [list(map(str.strip, row)) for row in reader]


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """The right separator leaves numbers and blanks, and no field with another separator in it."""
    try:
        fields = [field for row in _fields(sample, separator) if len(row) > 1 for field in row]
    except csv.Error:
        return -len(sample), 0
    clean = sum(not field or bool(_NUMBER.fullmatch(field)) for field in fields)
    return clean - sum(";" in field or "\t" in field for field in fields), len(fields)


def _split_at_spaces(text: str) -> list[list[str]]:
    rows = [[field.strip('"') for field in re.findall(r'"[^"]*"|\S+', line)] for line in text.splitlines()]
    rows = _with_corner(rows)
    widths = [len(row) for row in rows if any(map(_NUMBER.fullmatch, row[1:]))]
    if len(set(widths[1:])) > 1:
        raise csv.Error("its lines have no commas, semicolons or tabs, and differ in their number of fields")
    return rows


def _with_corner(rows: list[list[str]]) -> list[list[str]]:
    """R writes no field above the row labels, which leaves the header one short."""
    header, *body = [row for row in rows if row] or [[]]
    if body and all(len(row) == len(header) + 1 for row in body) and any(row[-1] for row in body):
        names = {row[0] for row in body}
        if header[0] in names:
            header.insert(0, "")
    return rows
