import openpyxl
import pytest

import resilience
from resilience import InputError
from tests.naive import arcs


def read(write, text, **options):
    return resilience.read(write("l.csv", text.replace(" / ", "\n") + "\n"), **options)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("u,v / v,w / w,u", 3),
        ("c,d / a,b / b,c", 3),
        ("oak,elm / elm,fir", 2),
        ("oak,elm,3,10G / ash,fir,4,1G", 2),
        ("u,v / 1,2 / 2,3", 2),
        ("source,target,cost / source,x,1 / x,target,2", 2),
        ("from,to / a,b / FROM,TO / b,c", 2),
    ],
)
def test_a_first_row_is_a_header_only_if_it_is_unlike_the_rest(text, links, write):
    assert read(write, text).link_count == links


def test_a_header_that_comes_again_is_skipped_in_a_large_file_too(write):
    part = "from,to,cost / " + " / ".join(f"{at},{at + 1},1" for at in range(9000))
    assert read(write, f"{part} / {part}").link_count == 18000
    with pytest.raises(InputError, match="line 3: The header comes again, in another order"):
        read(write, "from,to,cost / a,b,1 / cost,from,to / 1,b,c")


@pytest.mark.parametrize(
    "header",
    ["from,to,Time, / ,,AB,BA", ",,east,west / Node A,Node Z,Time,Time", "A end,Z end,Time, / Device,Device,fwd,rev"],
)
def test_a_header_may_take_two_rows(header, write):
    assert arcs(read(write, f"{header} / a,b,2,3")) == [("a", "b", 2), ("b", "a", 3)]


def test_a_row_of_units_belongs_to_the_header(write):
    assert read(write, "from,to,length / ,,km / a,b,500 m").weights.tolist() == [0.5, 0.5]


@pytest.mark.parametrize(
    ("value", "look", "meant"), [(0.25, "0%", 0.25), (2.5, '0.0" Gbps"', 2.5e9), (4e9, '0,,," G"', 4e9), (7, "0.00", 7)]
)
def test_a_cells_format_gives_its_unit(value, look, meant, tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "size"], ["a", "b", value]):
        book.active.append(row)
    book.active["C2"].number_format = look
    book.save(tmp_path / "n.xlsx")
    assert resilience.read(tmp_path / "n.xlsx", "hops").arc_values("size").tolist() == [meant, meant]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("n.xls", b"\xd0\xcf\x11\xe0" + bytes(20), "old or password-protected Office file.*Save it as .xlsx"),
        ("n.net", b"*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek.*GraphML"),
        ("n.txt", b"digraph roads {\n a -> b\n}\n", "Graphviz"),
        ("n.dat", b"\x80\x04K\x01.", "pickle"),
        ("n.asc", b"ncols 2\nnrows 1\n1 2\n", "holds a hazard map in the raster format, not a network"),
    ],
)
def test_a_known_format_that_is_not_read_is_named(name, content, cause, write):
    with pytest.raises(InputError, match=cause):
        resilience.read(write(name, content))
