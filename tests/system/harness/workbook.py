"""Writes workbooks, .xlsx and .xls, from {sheet's name: rows}.

A cell is a string, a number, a boolean, None, or one of the classes below.  A
sheet whose name begins with a dot is hidden, and loses the dot.
"""
import io
import struct
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr


@dataclass
class Formula:
    value: object  # The stored one; None if it was never calculated.


@dataclass
class Error:
    text: str


@dataclass
class Date:
    days: int


def _xlsx_cell(place, value, strings):
    formula = ""
    if isinstance(value, Formula):
        formula, value = "<f>1+1</f>", value.value
    if value is None:
        kind, value = "", ""
    elif isinstance(value, Error):
        kind, value = 't="e"', value.text
    elif isinstance(value, Date):
        kind, value = 's="1"', value.days
    elif isinstance(value, bool):
        kind, value = 't="b"', int(value)
    elif not isinstance(value, str):
        kind, value = "", "%.17g" % value
    elif formula:
        kind, value = 't="str"', escape(value)
    else:
        kind, value = 't="s"', strings.setdefault(value, len(strings))
    return f'<c r="{place}" {kind}>{formula}<v>{value}</v></c>'


def _relationships(*targets):
    return "<Relationships>%s</Relationships>" % "".join(
        f'<Relationship Id="r{i}" Type="urn:x/{kind}" Target="{target}"/>'
        for i, (kind, target) in enumerate(targets))


def xlsx_parts(sheets):
    """Returns {part's name: its XML}."""
    parts, strings, tabs = {}, {}, ""
    for i, (name, rows) in enumerate(sheets.items()):
        state = "hidden" if name[0] == "." else "visible"
        tabs += (f'<sheet name={quoteattr(name.lstrip("."))} state="{state}" '
                 f'r:id="r{i}"/>')
        data = "".join(
            f'<row r="{n}">%s</row>' % "".join(
                _xlsx_cell(f"{chr(ord('A') + k)}{n}", cell, strings)
                for k, cell in enumerate(row))
            for n, row in enumerate(rows, 1) if row)
        parts[f"xl/s{i}.xml"] = (
            f"<worksheet><sheetData>{data}</sheetData></worksheet>")
    return parts | {
        "_rels/.rels": _relationships(("officeDocument", "/xl/workbook.xml")),
        "xl/workbook.xml":
            f'<workbook xmlns:r="urn:r"><sheets>{tabs}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relationships(
            *[("worksheet", f"s{i}.xml") for i in range(len(sheets))],
            ("sharedStrings", "strings.xml"), ("styles", "styles.xml")),
        "xl/strings.xml": "<sst>%s</sst>" % "".join(
            f"<si><t>{escape(text)}</t></si>" for text in strings),
        "xl/styles.xml": '<styleSheet><numFmts><numFmt numFmtId="164" '
            'formatCode="0.0 &quot;days&quot;"/></numFmts><cellXfs>'
            '<xf numFmtId="164"/><xf numFmtId="16"/></cellXfs></styleSheet>'}


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def xlsx(sheets):
    return zipped(xlsx_parts(sheets))


def _record(kind, layout="", *values, tail=b""):
    data = struct.pack("<" + layout, *values) + tail
    return struct.pack("<HH", kind, len(data)) + data


def _text(text):
    data = text.encode("utf-16-le")
    return struct.pack("<HB", len(data) // 2, 1) + data


def _xls_cell(row, column, value, strings):
    codes = {"#DIV/0!": 7, "#REF!": 23}
    place = (row, column, 0)
    if isinstance(value, Formula):
        value, after = value.value, b""
        if isinstance(value, str):
            stored = struct.pack("<B5xH", 0, 0xffff)
            after = _record(0x207, tail=_text(value))
        elif isinstance(value, Error):
            stored = struct.pack("<BxB3xH", 2, codes[value.text], 0xffff)
        else:
            stored = struct.pack("<d", value)
        return _record(0x06, "3H8s8x", *place, stored) + after
    if isinstance(value, Error):
        return _record(0x205, "3H2B", *place, codes[value.text], 1)
    if isinstance(value, bool):
        return _record(0x205, "3H2B", *place, value, 0)
    if isinstance(value, str):
        return _record(0xfd, "3HI", *place,
                       strings.setdefault(value, len(strings)))
    return b"" if value is None else _record(0x203, "3Hd", *place, value)


def compound(name, stream):
    """A compound file with one stream, of 4 to 60 KiB once it is padded."""
    end, free = 0xfffffffe, 0xffffffff
    stream = stream.ljust(max(4096, -(-len(stream) // 512) * 512), b"\0")
    n = len(stream) // 512

    def entry(name, kind, child, first, size):
        name = (name + "\0").encode("utf-16-le")
        return struct.pack("<64sHBB3I36xIQ", name, len(name), kind, 1, free,
                           free, child, first, size)

    header = struct.pack(
        "<8s16x5H6x10I", bytes.fromhex("d0cf11e0a1b11ae1"), 0x3e, 3, 0xfffe, 9,
        6, 0, 1, 1, 0, 4096, end, 0, end, 0, 0)
    fat = struct.pack(f"<{n + 2}I", 0xfffffffd, end, *range(3, n + 2), end)
    directory = (entry("Root Entry", 5, 1, end, 0)
                 + entry(name, 2, free, 2, len(stream)))
    return (header.ljust(512, b"\xff") + fat.ljust(512, b"\xff")
            + directory.ljust(512, b"\0") + stream)


CHART = (_record(0x809, "HH12x", 0x600, 0x20)
         + _record(0x200, "IIHH2x", 0, 2, 0, 3) + _xls_cell(1, 2, 999, {})
         + _record(0x0a) + _record(0x23e, "18x"))


def xls(sheets, password=False, dimensions=None, chart=False):
    strings, bodies = {}, []
    for rows in sheets.values():
        n_rows, n_columns = dimensions or (len(rows),
                                           max(map(len, rows), default=0))
        bodies.append(
            _record(0x809, "HH12x", 0x600, 0x10)
            + _record(0x200, "IIHH2x", 0, n_rows, 0, n_columns)
            + b"".join(_xls_cell(i, k, cell, strings)
                       for i, row in enumerate(rows)
                       for k, cell in enumerate(row))
            + (CHART if chart else b"") + _record(0x0a))

    def head(offset):
        tabs = b""
        for name, body in zip(sheets, bodies):
            shown = name.lstrip(".")
            tabs += _record(0x85, "I4B", offset, name != shown, 0, len(shown),
                            1, tail=shown.encode("utf-16-le"))
            offset += len(body)
        return (_record(0x809, "HH12x", 0x600, 5)
                + (_record(0x2f, "6x") if password else b"")
                + _record(0x42, "H", 1200) + tabs
                + _record(0xfc, "II", len(strings), len(strings),
                          tail=b"".join(map(_text, strings))) + _record(0x0a))

    return compound("Workbook", head(len(head(0))) + b"".join(bodies))
