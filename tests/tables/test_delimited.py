from unittest import mock

from hypothesis import given
from hypothesis import strategies as st

from resilience import InputError
from resilience.tables.delimited import table_of_text
from resilience.tables.table import Table

CELLS = [
    "1",
    "2",
    "30",
    "007",
    "0",
    "-0",
    "+7",
    "1.10",
    "1e3",
    "0.1",
    "a",
    "NA",
    "",
    " b ",
    '"c,d"',
    "#",
    "true",
    "9" * 20,
]


@given(st.data())
def test_the_quick_way_for_large_tables_equals_the_careful_one(data):
    cells = st.sampled_from(data.draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=4)))
    row = st.lists(cells, min_size=3, max_size=3) if data.draw(st.booleans()) else st.lists(cells, max_size=4)
    text = "\n".join(map(",".join, data.draw(st.lists(row, min_size=1, max_size=8)))) + data.draw(
        st.sampled_from(["", "\n"])
    )

    def read(quick_from):
        with mock.patch("resilience.tables.delimited.QUICK_FROM", quick_from):
            try:
                table = table_of_text(["x", "y", "z"], text, ",", 2, Table({}, 0))
                return (
                    [table.text(name).tolist() for name in "xyz"],
                    list(table.lines),
                    str(table.numbers("z", False) + 0),
                )
            except InputError as error:
                return str(error)

    assert read(0) == read(10**9)
