"""Workbooks, .xlsx and .xls."""
import csv
import io
import random
import struct

import pytest

from harness import run
from harness.workbook import (Date, Error, Formula, compound, xls, xlsx,
                              xlsx_parts, zipped)

HEADER = ["From", "To", "Length (km)"]
ROWS = [["Köln", "São Paulo, SP", 1200.1], ["São Paulo, SP", 'the "hub"', 80]]
LINKS = [tuple(row) for row in ROWS]
TABLE = [HEADER, *ROWS]
NODES = [["Name", "Lat", "Lon"], ["Köln", 50.9, 7], ["São Paulo, SP"],
         ['the "hub"'], ["Spare", 1.5, 20]]
DEMANDS = [["Source", "Target", "Gbps"], ["Köln", "Spare", 100]]
NOTES = [["Our backbone"], [], ["Drawn up in", 2024]]

both = pytest.mark.parametrize("book", [xlsx, xls])


@both
@pytest.mark.parametrize("rows", [
    [["Backbone"], [], [None, *HEADER, "Owner"],
     *[[None, *row, "us"] for row in ROWS], [None, "Total", None, 1280.1]],
    [[1, 2, 0.1 + 0.2], [2, 3, 7]],
    [["from", "to", "km", "directed"], ["a", "b", "28,5", True],
     ["# old", "b", 1], ["b", "c", None, False]],
], ids=["titled", "bare numbers", "typed"])
def test_a_sheet_gives_the_same_as_its_csv(convert, book, rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    expected = convert(text.getvalue())
    notes = convert.report.splitlines()[1:]
    assert convert(book({"Sheet1": rows})) == expected
    assert convert.report.splitlines()[2:] == notes


@both
def test_sheets_are_found_by_their_headers(convert, book):
    network = convert(book({"A": NOTES, "B": DEMANDS, "C": NODES, "D": TABLE,
                            "E": [], ".F": [HEADER, ["x", "y", 1]]}))
    assert [(link["from"], link["to"], link["km"])
            for link in network["links"]] == LINKS
    assert network["nodes"][3] == {"name": "Spare", "lat": 1.5, "lon": 20}
    assert 'links are from the sheet "D"' in convert.report
    assert 'not read: "A", "B", "F"' in convert.report


@both
def test_doubt_is_settled_by_a_flag(convert, book):
    content = book({"North": TABLE, "South": [HEADER, ["Köln", "Spare", 1]],
                    "Sites": NODES})
    convert.refuses(content, None, '"North", "South"', "--sheet")
    assert convert.links(content, "--sheet", "north") == LINKS
    assert len(convert.names(content, "--sheet", "South")) == 4
    assert convert.names(content, "--sheet", "South", "--node-table",
                         "none") == ["Köln", "Spare"]
    convert.refuses(content, None, 'no sheet "East"', '"Sites"',
                    flags=["--sheet", "East"])
    convert.refuses(book({"A": NOTES, "B": NODES}), None, "--sheet")
    convert.refuses("a b 1\n", None, "workbooks", flags=["--sheet", "A"])


def test_two_sheets_of_nodes(convert, tmp_path):
    content = xlsx({"Links": TABLE, "Old": NODES[:4], "New": NODES})
    convert.refuses(content, None, "nodes", '"Old", "New"')
    assert len(convert.names(content, "--sheet", "Links,Old")) == 3

    (tmp_path / "nodes").write_bytes(xlsx({"Sheet1": NODES}))
    assert len(convert.names(content, "--node-table", tmp_path / "nodes")) == 4


@both
def test_a_formula_is_its_stored_value(convert, book):
    rows = [HEADER, [Formula("Köln 🜲"), "b", Formula(12.5)]]
    assert convert.links(book({"L": rows})) == [("Köln 🜲", "b", 12.5)]


@pytest.mark.parametrize("book, row, word", [
    (xlsx, ["a", "b", Formula(None)], "#UNCALCULATED!"),
    (xlsx, ["a", "b", Date(45413)], "2024-05-01"),
    *[(book, row, word) for book in (xlsx, xls) for row, word in [
        (["a", "b", "far"], '"far"'),
        (["a", "b", Error("#DIV/0!")], "#DIV/0!"),
        ([Formula(Error("#REF!")), "b", 1], "#REF!")]]])
def test_a_bad_cell_is_named_by_sheet_and_row(convert, book, row, word):
    convert.path.write_bytes(book({"Fibre": [*TABLE, [], row]}))
    done = run("lightpathctl", "convert", convert.path, status=None)
    assert done.returncode and not done.stdout
    assert "input[Fibre]:5:" in done.stderr and word in done.stderr


def test_gnpy_links_beside_other_nodes_draw_a_warning(convert):
    links = [["Node A", "Node Z", "Distance (km)", "Fiber type", "lineic att"],
             ["a", "b", 5]]
    convert(xlsx({"Links": links, "Nodes": [["Place", "Type"], ["a", "ILA"]]}))
    assert "warning: the links have GNPy's columns" in convert.report


def test_a_chart_on_the_sheet(convert):
    assert convert.links(xls({"L": TABLE}, chart=True)) == LINKS


def with_sheet(rows):
    return zipped(xlsx_parts({"L": TABLE}) | {
        "xl/s0.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>"})


def test_cells_as_other_programs_write_them(convert):
    content = with_sheet(
        '<x:row><x:c t="inlineStr"><x:is><x:r><x:t>New</x:t></x:r><x:r>'
        "<x:t>_x000D_\nYork</x:t></x:r><x:rPh><x:t>nyu</x:t></x:rPh></x:is>"
        '</x:c><x:c t="inlineStr"><x:is><x:t>a_x005F_b</x:t></x:is></x:c>'
        '<x:c t="n"><x:v>8E1</x:v></x:c><x:c r="XFD1" s="0"/></x:row>')
    assert convert.links(content) == [("New York", "a_b", 80)]


def stating_size(size):
    """A workbook whose directory gives this size for its first part."""
    content = bytearray(xlsx({"L": TABLE}))
    struct.pack_into("<I", content, content.index(b"PK\1\2") + 24, size)
    return bytes(content)


def with_password():
    content = bytearray(xlsx({"L": TABLE}))
    content[content.index(b"PK\1\2") + 8] |= 1
    return bytes(content)


def circular():
    content = bytearray(xls({"L": TABLE}))
    struct.pack_into("<I", content, 512 + 4 * 3, 2)
    return bytes(content)


def without(part):
    parts = xlsx_parts({"L": TABLE})
    del parts[part]
    return zipped(parts)


REFUSED = {
    "cut xlsx": (lambda: xlsx({"L": TABLE})[:-40], ["damaged"]),
    "cut xls": (lambda: xls({"L": TABLE})[:2000], ["damaged"]),
    "circular sectors": (circular, ["damaged"]),
    "no sheet": (lambda: without("xl/s0.xml"), ["[L]", "s0.xml is missing"]),
    "no strings": (lambda: without("xl/strings.xml"), ["[L]", "cell A1"]),
    "bad xml": (lambda: with_sheet("<row>"), ["[L]", "damaged", "XML"]),
    "disorder": (lambda: with_sheet(
        '<row><c r="B2"><v>1</v></c><c r="A2"><v>1</v></c></row>'),
        ["cell A2"]),
    "far row": (lambda: with_sheet(
        '<row><c r="A999999999"><v>1</v></c></row>'), ["A999999999"]),
    "many rows": (lambda: with_sheet("<row/>" * 1048577), ["[L]", "1048576"]),
    "far column": (lambda: with_sheet(
        '<row><c><v>1</v></c><c r="XFD1"><v>1</v></c></row>'),
        ["XFD1", "256"]),
    "entities": (lambda: zipped(xlsx_parts({"L": TABLE}) | {
        "xl/strings.xml": '<!DOCTYPE s [<!ENTITY a "b">]><sst/>'}),
        ["DOCTYPE"]),
    "unpacks too far": (lambda: stating_size(1 << 30), ["256 MiB", "s0.xml"]),
    "understated": (lambda: stating_size(10), ["[L]", "damaged"]),
    "one text many times": (lambda: xlsx({"L": [["x" * 1000000] * 20] * 20}),
                            ["[L]", "256 MiB"]),
    "many sheets": (lambda: xlsx({f"S{i}": [] for i in range(257)}), ["256"]),
    "vast dimensions": (lambda: xls({"L": TABLE}, dimensions=(200000, 256)),
                        ["sheet 1", "20000000"]),
    "encrypted zip": (with_password, ["encrypted"]),
    "encrypted xlsx": (lambda: compound("EncryptedPackage", b""),
                       ["encrypted"]),
    "encrypted xls": (lambda: xls({"L": TABLE}, password=True), ["encrypted"]),
    "ods": (lambda: zipped({"content.xml": ""}), ["OpenDocument"]),
    "zip": (lambda: zipped({"links.csv": "a,b"}), ["unpack"]),
    "word": (lambda: compound("WordDocument", b""), ["not an Excel"]),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused(convert, case):
    make, words = REFUSED[case]
    convert.path.write_bytes(make())
    done = run("lightpathctl", "convert", convert.path, status=None)
    assert done.returncode and not done.stdout
    for word in [str(convert.path), *words]:
        assert word in done.stderr


def test_a_damaged_xls_gets_a_result_or_one_message(convert):
    content = xls({"L": TABLE})
    draw = random.Random(1)
    for _ in range(40):
        damaged = bytearray(content)
        for _ in range(3):
            damaged[draw.randrange(1536, 1900)] = draw.choice([0, 0x7f, 0xff])
        convert.path.write_bytes(damaged)
        done = run("lightpathctl", "convert", convert.path, status=None)
        assert not done.returncode or done.stderr.count("\n") == 1
