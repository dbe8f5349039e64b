"""Tables of links and nodes, and edge lists."""
import pytest

CLEAN = "from,to,km\nKöln,São Paulo,1200.5\nSão Paulo,Oslo,80\nOslo,Köln,7\n"
LINKS = [("Köln", "São Paulo", 1200.5), ("São Paulo", "Oslo", 80),
         ("Oslo", "Köln", 7)]
ROWS = CLEAN.split("\n", 1)[1]
SEMICOLONS = CLEAN.replace(",", ";")


def each_row(change, text=CLEAN):
    return "".join(change(row.split(",")) + "\n" for row in text.splitlines())


SAME = {
    "clean": CLEAN,
    "bom and crlf": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "excel unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands points": SEMICOLONS.replace("1200.5", "1.200,5"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "thousands spaces": SEMICOLONS.replace("1200.5", "1\u202f200,5"),
    "quoted decimal comma": CLEAN.replace("1200.5", '"1200,5"'),
    "sep line": "sep=;\n" + SEMICOLONS,
    "title": "Links from Köln to Oslo, 2024\n\nExported:;1\n" + SEMICOLONS,
    "title without header": "Our backbone\n" + ROWS,
    "blank rows": CLEAN.replace("\n", "\n\n ,,\n"),
    "stray spaces": each_row(lambda row: " ,\u00a0".join(row) + " ,"),
    "doubled space": CLEAN.replace("São ", "São  ", 1),
    "all quoted": each_row(lambda row: ", ".join(f'"{c}"' for c in row)),
    "reversed": each_row(lambda row: ",".join(reversed(row))),
    "row numbers": "#," + each_row(",".join).replace("\n", "\n1,", 3),
    "markdown": each_row(lambda row: "| %s |" % " | ".join(row)).replace(
        "\n", "\n|---|---|--:|\n", 1),
    "blanks": each_row(" ".join).replace("São Paulo", '"São Paulo"'),
    "no header": ROWS,
    "length first": each_row(lambda r: ",".join([r[2], r[0], r[1]]), ROWS),
    "commented header": "# from,to,km\n" + ROWS + "# Oslo,Bergen,300\n",
    "joined files": CLEAN.replace("\nOslo", "\n\ufefffrom,to,km\nOslo"),
    "totals": CLEAN + "Total,,1287.5\n",
    "entities": CLEAN.replace("ö", "&ouml;", 1).replace("ã", "&#227;", 1),
    "one accent apart": CLEAN.replace("ö", "o\u0308", 1),
    "units in cells": CLEAN.replace(",80", ",80 km").replace(",7", ",7000m"),
    "units row": "from,to,length\n,,m\n" + ROWS.replace("\n", "e3\n"),
    "metres": "from,to,Length [m]\n" + ROWS.replace("\n", "e3\n"),
    **{header: f"{header}\n{ROWS}" for header in [
        "SOURCE,TARGET,DISTANCE", "Origem,Destino,Distância (km)",
        "Von,Nach,Länge", "De,À,Longueur (km)", "Da,A,Distanza",
        "node_a,node_z,fibreLengthKm", "Node 1,Node 2,weight", "u,v,dist",
        "起点,终点,距离", "Mistä,Mihin,Pituus"]},
}


@pytest.mark.parametrize("form", SAME)
def test_same_as_the_clean_file(convert, form):
    assert convert.links(SAME[form]) == LINKS


@pytest.mark.parametrize("text, flags, links", [
    ("1 2\n2 3\n", [], [("1", "2", None), ("2", "3", None)]),
    ("A,B\nB,C\n", [], [("A", "B", None), ("B", "C", None)]),
    ("Site 1,Site 2\nSite 2,Site 3\n", [],
     [("Site 1", "Site 2", None), ("Site 2", "Site 3", None)]),
    ("from,to,length,unit\na,b,500,m\n", [], [("a", "b", 0.5)]),
    ("a -- b 5\n", [], [("a", "b", 5)]),
    ("Nodes: 2\nEdges: 1\n1 2 5\n2 3 5\n3 1 5\n", [],
     [("1", "2", 5), ("2", "3", 5), ("3", "1", 5)]),
    ("Lyon Paris\n", [], [("Lyon", "Paris", None)]),
    ("A,B,5\n", [], [("A", "B", 5)]),
    ("a b 1,5\nb c 2,25\n", [], [("a", "b", 1.5), ("b", "c", 2.25)]),
    ("1\t2 5\n2 3\t6\n3\t\t4\t7\n", [],
     [("1", "2", 5), ("2", "3", 6), ("3", "4", 7)]),
    ("1.0 2e+00 5\n2 3 6\n", [], [("1", "2", 5), ("2", "3", 6)]),
    ("1.1 1.10 5\n", [], [("1.1", "1.10", 5)]),
    ("0 7 8 50\n1 8 9 60\n", [], [("7", "8", 50), ("8", "9", 60)]),
    ("a b {'weight': 3, 'x': 1}\nb c {'weight': 4}\n", [],
     [("a", "b", 3), ("b", "c", 4)]),
    ("from to length (mi)\na b 100\n", [], [("a", "b", 160.934)]),
    ("A,B,n/a\nB,C,4\nC,D,6\n", [],
     [("A", "B", 5), ("B", "C", 4), ("C", "D", 6)]),
    ("A,B\nB,C,4\nC,D,6\n", [], [("A", "B", 5), ("B", "C", 4), ("C", "D", 6)]),
    ("from,to,capacity\na,b,400\n", [], [("a", "b", None)]),
    ("from,to,span\na,b,400\n", ["--length-field", "Span"], [("a", "b", 400)]),
    ("a b 400\n", ["--length-field", "none"], [("a", "b", None)]),
    ("a b 400\n", ["--length-unit", "m"], [("a", "b", 0.4)]),
    ("x,y\na,b\n", ["--header", "yes"], [("a", "b", None)]),
    ("3 2\n1 2\n2 3\n", ["--header", "no", "--undirected"],
     [("3", "2", None), ("1", "2", None), ("2", "3", None)]),
    ("p,q,r\n5,1,2\n", ["--from-column", "r", "--to-column", "2"],
     [("2", "1", 5)]),
    ("a;b;1.234\nb;c;80\n", ["--decimal", "comma"],
     [("a", "b", 1234), ("b", "c", 80)]),
    ("Łódź,Kraków,5\n".encode("cp1250"), ["--encoding", "cp1250"],
     [("Łódź", "Kraków", 5)]),
])
def test_rows(convert, text, flags, links):
    assert convert.links(text, *flags) == links


@pytest.mark.parametrize("text, names", [
    ("# x\n4\n2\n1 2 5\n2 3 6\n", "1234"), ("4 2\n0 1 5\n1 2 6\n", "0123"),
    ("4 2\n1 2\n2 3\n", "1234"), ("4\n2 1 5\n", "1234"),
    ("3\n2\nfrom to km\nb a 5\na c 6\n", "bac")])
def test_leading_counts_keep_isolated_nodes(convert, text, names):
    assert convert.names(text) == list(names)


def test_names_srlgs_and_costs(convert):
    text = 'name,from,to,km,cost,srlgs\nL1,a,b,5,9,"d1; d2"\n'
    assert convert(text)["links"] == [
        {"name": "L1", "from": "a", "to": "b", "km": 5, "weight": 9,
         "srlgs": ["d1", "d2"]}]


def test_node_table(convert, tmp_path):
    nodes = tmp_path / "nodes.csv"
    nodes.write_text("Sites\nID;Name;Breite;Länge\n1;Lyon;45,76;4,84\n"
                     "2;Paris;48,86;2,35\n3;Spare;;\n")
    flags = ["--node-table", nodes]
    network = convert("from,to\n1,Paris\n", *flags)
    assert network["nodes"] == [{"name": "Lyon", "lat": 45.76, "lon": 4.84},
                                {"name": "Paris", "lat": 48.86, "lon": 2.35},
                                {"name": "Spare"}]
    assert network["links"][0]["km"] == pytest.approx(392.5, abs=0.5)
    convert.refuses("from,to\n1,2\n2,4\n", 3, '"4"', flags=flags)


@pytest.mark.parametrize("text, words", [
    (CLEAN.replace("Oslo", "OSLO", 1), ['"OSLO" on line 3', "two nodes"]),
    (CLEAN.encode("cp1252"), ["Windows-1252", "--encoding"]),
    ("from,to,span\na,b,400\n", ['"span"', "--length-field"]),
    ("a;b;1,234\n", ['"1,234"', "--decimal"]),
    ("Mistä,Mihin,Pituus\na,b,1\n", ["header", "--from-column"]),
    ("2\n1\n1 2 5\n2 3 5\n3 4 5\n", ["counts"]),
])
def test_a_doubt_is_a_warning(convert, text, words):
    convert(text)
    assert any(all(word in line for word in ["warning", *words])
               for line in convert.report.splitlines())


@pytest.mark.parametrize("text, line, words", [
    (CLEAN + "a,b,far\n", 5, ['"far"', "km"]),
    (CLEAN + "a,b,-3\n", 5, ["negative"]),
    (CLEAN + "a,b,1e999\n", 5, ["1e999"]),
    (CLEAN + "a,b,2e6\n", 5, ["limit", "--length-unit"]),
    (CLEAN + "a,b,12,5\n", 5, ["4 cells"]),
    (CLEAN + "a\n", 5, ['"a"', "target"]),
    (CLEAN + "#REF!,b,1\n", 5, ["#REF!"]),
    (CLEAN + '"a,b,1\nc,d,2\n', 5, ["quote"]),
    (CLEAN + 'a,"b\nc",1\nc,d,?!\n', 7, ['"?!"']),
    (CLEAN + "a\x1b[2J,b,1\n", 5, ["control character", "\\x1b"]),
    (CLEAN + "x" * 256 + ",b,1\n", 5, ["255 bytes"]),
    (CLEAN + "a," * 300, 5, ["256"]),
    (CLEAN + "a\0", 5, ["NUL"]),
    (CLEAN.encode() + b"\xe9,b,1\n", 5, ["0xe9", "--encoding"]),
    ("a,b,1\nМосква,b,2\n".encode("cp1251"), 2, ["--encoding"]),
    ("a;b;80\nb;c;1.234\n", 2, ['"1.234"', "--decimal"]),
    ("a,b,far\nb,c,1\nc,d,2\n", 1, ['"far"']),
    ("a b 1\nNew York b 2\nb c 3\n", 2, ["quotes"]),
    ("3\n3\n1 2 5\n2 3 5\n", 4, ["2 links", "3"]),
    ("999999\n1\n1 2 5\n", 1, ["100000"]),
    ("from,to,km\n", 1, ["no links"]),
    ("These are not the links you want.\n", 1, ["unknown format"]),
    ("not found\n", 1, ["unknown format"]),
    ("0 5 0\n5 0 7\n0 7 0\n", 1, ["matrix"]),
    (",a,b,c\na,0,5,0\nb,5,0,7\nc,0,7,0\n", 2, ["matrix"]),
    ("graph G {\n  a -- b;\n}\n", None, ["no other known format"]),
    ("[1,2,3]", 1, ["object"]),
    (" \n", None, ["empty"]),
    (b"PK\3\4...", None, ["CSV"]),
], ids=lambda value: repr(value)[-30:])
def test_refused(convert, text, line, words):
    convert.refuses(text, line, *words)


def test_a_comment_that_may_be_a_row_is_reported(convert):
    text = "from,to,km\n# a,b,1\na,b,2\n%s,b,3\n"
    assert convert.links(text % "#1") == [("a", "b", 2)]
    assert ":4 is read as a comment" in convert.report
    assert convert.links(text % '"#1"')[1] == ("#1", "b", 3)
    assert "as a comment" not in convert.report


CHAIN = [("north", "south", 46), ("south", "east", 90)]


@pytest.mark.parametrize("header, row", [
    ("No,Link Code,Node Code (A),Node Code (B),Kind,Distance [km]",
     "{i},L{i},{a},{b},core,{km}"),
    ("No,Tunnus,Mistä,Mihin,Laji,Distance [km]", "{i},L{i},{a},{b},core,{km}"),
    ("Laji,Tunnus,Mistä,Mihin,Pituus", "core,L{i},{a},{b},{km}"),
    ("Mistä,Portti,Mihin,Portti,km", "{a},eth0,{b},eth0,{km}"),
    ("Source,Carrier,Peer,km", "{a},acme,{b},{km}"),
    ("Tunnus,Mistä,Mihin,Pituus", "70{i},{a},{b},{km}"),
    ("", "L{i},core,{a},{b},{km}"),
])
def test_the_ends_are_the_columns_that_connect(convert, header, row):
    rows = [row.format(i=i + 1, a=a, b=b, km=km)
            for i, (a, b, km) in enumerate(CHAIN)]
    assert convert.links("\n".join([header, *rows])) == CHAIN


def test_numbered_ends_among_other_numbers(convert):
    text = "p,q,r,km\n501,1,2,46\n502,2,3,90\n503,3,1,7\n"
    assert convert.links(text) == [("1", "2", 46), ("2", "3", 90),
                                   ("3", "1", 7)]


@pytest.mark.parametrize("text", [
    "p,q,r,km\nL1,hub,a,5\nL2,hub,b,6\n",
    "p,q,r,w,km\na,eth0,b,eth1,5\nb,eth1,c,eth2,6\n",
    "p,q,r,w,km\nL1,core,1,2,5\nL2,core,2,3,6\n"])
def test_ends_in_doubt_are_refused(convert, text):
    convert.refuses(text, 1, "--from-column")


@pytest.mark.parametrize("text", [
    "from,to,weight,unit\na,b,500,m\nb,c,2,km\n",
    "from,to,weight\n,,m\na,b,500\nb,c,2000\n",
    {"edges": [{"source": "a", "target": "b", "weight": 500, "unit": "m"},
               {"source": "b", "target": "c", "weight": 2000, "unit": "m"}]}])
def test_a_weight_that_is_the_length_heeds_its_unit(convert, text):
    assert convert.links(text) == [("a", "b", 0.5), ("b", "c", 2)]
    assert "taken as km" not in convert.report


def test_a_weight_in_an_unknown_unit(convert):
    convert.refuses("from,to,weight,unit\na,b,5,rods\n", 2, '"rods"')
