"""HAR files, with harpy3 as the outside reader."""

import struct
import tracemalloc

import harpy
import numpy as np
import pytest
from outside import outside
from regional_checks import ARRAYS, assert_balanced

from sagecge import DataError, read_regional, regionalise
from sagecge.data.regional.har import real_header

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:harpy")

HEADERS = {
    "BSMR": "USE", "UTAX": "TAX", "TRAD": "TRADE", "TMAR": "TRADMAR", "MARS": "SUPPMAR", "MAKE": "MAKE",
    "2PUR": "INVEST", "STOK": "STOCKS", "1LAB": "LAB", "1CAP": "CAP", "1LND": "LND", "1PTX": "PRODTAX",
    "PO01": "POP",
}  # fmt: skip
PARAMETERS = {
    "SLAB": "skills", "P028": "value_added", "P015": "armington", "SGDD": "regions", "SMAR": "margins",
    "SCET": "product_mix", "P018": "export_demand", "XPEL": "income", "P021": "frisch",
}  # fmt: skip


def by_harpy(path):
    file = harpy.HarFileObj.loadFromDisk(str(path))
    return {name: file.getHeaderArrayObj(name) for name in file.getHeaderArrayNames()}


def headers_of(content):
    """The bytes of each header."""
    found, start = {}, 0
    while start < len(content):
        (length,) = struct.unpack_from("<i", content, start)
        if length == 4:
            name = content[start + 4 : start + 8].decode().strip()
        found[name] = found.get(name, b"") + content[start : start + length + 8]
        start += length + 8
    return found


@pytest.fixture
def headers(small, tmp_path):
    small.to_har(tmp_path / "whole.har")
    return headers_of((tmp_path / "whole.har").read_bytes())


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "db.har").write_bytes(
            b"".join(content.values()) if isinstance(content, dict) else content
        )
        return read_regional(tmp_path / "db.har")

    return read


def test_finland_reads_as_the_outside_reader_has_it(finland):
    theirs = by_harpy(outside("term-finland/premod.HAR"))
    for header, name in HEADERS.items():
        np.testing.assert_array_equal(getattr(finland, name), theirs[header]["array"])
    for header, name in PARAMETERS.items():
        np.testing.assert_array_equal(
            finland.elasticities[name].astype("f4"), theirs[header]["array"].ravel()
        )
    assert list(finland.REG) == theirs["TRAD"]["sets"][3]["dim_desc"]
    assert finland.elasticities["margins"].tolist() == [0.2, 0.2]


def test_finland_is_written_back_as_the_outside_reader_found_it(finland, tmp_path):
    finland.to_har(tmp_path / "back.har")
    theirs, ours = by_harpy(outside("term-finland/premod.HAR")), by_harpy(tmp_path / "back.har")
    for header in HEADERS | PARAMETERS:
        np.testing.assert_array_equal(ours[header]["array"], theirs[header]["array"])
        for one, other in zip(ours[header]["sets"], theirs[header]["sets"], strict=True):
            assert one["name"] == other["name"]
            assert [x.lower() for x in one["dim_desc"]] == [x.lower() for x in other["dim_desc"]]
    assert read_regional(tmp_path / "back.har") == finland


def test_long_labels_and_household_types_come_back(small, tmp_path):
    db = small.replace(
        REG=("Kalimantan Timur", "Kalimantan Tengah", "Åland", "北京"),
        COM=("a", "A", "1 & 2", "Wholesale and retail", "Transport"),
        MAR=("Wholesale and retail", "Transport"),
        HOU=("poor", "rich"),
        HOUPUR=small.HOUPUR * np.array([0.25, 0.75])[:, None],
        elasticities={"frisch": [[-3] * 4, [-1.5] * 4]},
        title="Illustrative, and with a title that is longer than the seventy characters of a description",
    )
    db.to_har(tmp_path / "db.har")
    theirs, back = by_harpy(tmp_path / "db.har"), read_regional(tmp_path / "db.har")
    assert [x["dim_desc"] for x in theirs["3PUR"]["sets"]] == [
        ["a", "A2", "X1_2", "Wholesaleand", "Transport"],
        ["poor", "rich"],
        ["KalimantanTi", "KalimantanTe", "Aland", "X"],
    ]
    assert (back.REG, back.COM, back.MAR, back.HOU, back.title) == (db.REG, db.COM, db.MAR, db.HOU, db.title)
    assert back.elasticities["frisch"].equals(db.elasticities["frisch"])
    for name in ARRAYS:
        np.testing.assert_allclose(getattr(back, name), getattr(db, name), rtol=1e-7)
    assert_balanced(back.balance())


def test_one_region_without_margins_comes_back(given, tmp_path):
    db = regionalise(given["national"], given["shares"][["Region1"]], margins=[])
    db.to_har(tmp_path / "db.har")
    back = read_regional(tmp_path / "db.har")
    assert (back.MAR, back.REG) == ((), ("Region1",))
    np.testing.assert_allclose(back.USE, db.USE, rtol=1e-7)


def test_sets_come_from_the_arrays_and_axes_are_matched_by_label(small, headers, read):
    whole = read(headers)
    sets = [("IND", small.IND), ("DST", [name.upper() for name in small.REG[::-1]])]
    headers["1CAP"] = real_header("1CAP", "CAP", "", small.CAP[:, ::-1], sets)
    for name in ("COM", "IND", "MAR", "OCC", "REGD", "HOU"):
        del headers[name]
    assert read(headers) == whole


def test_a_file_cut_anywhere_is_refused_or_says_what_it_lacks(headers, read):
    content = b"".join(headers.values())
    between_records = [k + 4 for k in range(len(content) - 12) if content[k + 8 : k + 12] == b"    "][::23]
    for length in [*range(0, len(content), 211), *between_records, len(content) - 1]:
        with pytest.raises(DataError, match=r"cut short|not a HAR file"):
            read(content[:length])
    assert "lacks the header P021 (frisch)" in read(content.removesuffix(headers["P021"])).notes[-1]


def test_a_truncated_file_names_the_header(read):
    with pytest.raises(DataError, match="cut short in or after header TMAR"):
        read(outside("term-finland/premod.HAR").read_bytes()[:600_000])


@pytest.mark.parametrize("header", [header for header in HEADERS if header != "PO01"])
def test_a_missing_header_is_named(headers, read, header):
    del headers[header]
    with pytest.raises(DataError, match=rf"lacks the header {header} \({HEADERS[header]}"):
        read(headers)


@pytest.mark.parametrize(
    ("header", "axis", "size"),
    [("BSMR", 0, 2**31 - 1), ("BSMR", 3, 9000), ("BSMR", 1, -2), ("MAKE", 0, 2**31 - 1), ("MAKE", 1, 80_000),
     ("MAKE", 4, 2000), ("COM", 0, 2**31 - 1)],
)  # fmt: skip
def test_a_declared_size_is_checked_before_memory_is_taken(read, header, axis, size):
    headers = headers_of(outside("term-finland/premod.HAR").read_bytes())  # its MAKE is sparse
    at = 100 + 4 * axis
    headers[header] = headers[header][:at] + struct.pack("<i", size) + headers[header][at + 4 :]
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match=f"Header {header} .* declares"):
            read(headers)
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


def test_damage_to_any_byte_gives_our_error_or_a_database(headers, read):
    content, random, refused = b"".join(headers.values()), np.random.default_rng(0), 0
    for at in random.integers(len(content), size=200):
        try:
            read(content[:at] + bytes([random.integers(256)]) + content[at + 1 :])
        except DataError:
            refused += 1
    assert refused > 20


def test_arrays_of_another_database_are_refused(small, headers, read):
    for values, regions, message in [
        (small.CAP[:, :3], small.REG[:3], r"1CAP .* shape \(5, 3\), but IND by REG is \(5, 4\)"),
        (small.CAP, (*small.REG[:3], "Mars"), "1CAP .* has no region Region4"),
        (small.CAP * np.nan, small.REG, r"1CAP .* \(NaN\) at Good1, Region1"),
    ]:
        headers["1CAP"] = real_header("1CAP", "CAP", "", values, [("IND", small.IND), ("DST", regions)])
        with pytest.raises(DataError, match=message):
            read(headers)


def test_other_files_are_refused(read, tmp_path):
    with pytest.raises(DataError, match="not a HAR file"):
        read(b"region,share\n")
    with pytest.raises(DataError, match="Lahey"):
        read(b"\xfd\x10COM ")
    with pytest.raises(DataError, match=r"absent\.har"):
        read_regional(tmp_path / "absent.har")
    with pytest.raises(DataError, match="lacks the header BSMR"):
        read_regional(outside("term-finland/ORGSETS.HAR"))


def test_writing_spares_the_source_and_refuses_what_does_not_fit(small, headers, read, tmp_path):
    with pytest.raises(DataError, match="is an input"):
        read(headers).to_har(tmp_path / "db.har")
    with pytest.raises(DataError, match="P015 cannot hold inf for commodity Good1"):
        small.replace(elasticities={"armington": np.inf}).to_har(tmp_path / "new.har")
    assert not (tmp_path / "new.har").exists()
