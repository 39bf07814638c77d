import math
import subprocess
import sys
from pathlib import Path

import duckdb
import polars
import pyarrow
import pyarrow.parquet
import pytest
from lxml import etree, html

import xcde

WORDS = [f"word{number}" for number in range(20_000)]


@pytest.mark.parametrize("kind", ["hits", "rows", "nodes", "figures"])
def test_a_table_is_sliced_as_a_list_is(numbers, kind):
    table, text, expected = {
        "hits": (numbers.search("word*", context=0), lambda hit: hit.match, WORDS),
        "rows": (numbers.table("//w", word="."), lambda row: row["word"], WORDS),
        "nodes": (numbers.xpath("//w"), lambda node: node.text.strip(), WORDS),
        "figures": (numbers.words(), lambda row: row["word"], sorted(WORDS)),
    }[kind]
    cuts = [
        slice(None),
        slice(0),
        slice(31, 97),
        slice(-5, None),
        slice(19_990, 30_000),
        slice(9, 3),
        slice(3, -19_990),
    ]
    for cut in cuts:
        part = table[cut]
        assert [text(item) for item in part] == expected[cut]
        assert (len(part), bool(part), len(part.to_arrow())) == (
            len(expected[cut]),
            bool(expected[cut]),
            len(part),
        )
        assert [text(item) for item in part[2:-1]] == expected[cut][2:-1]
    assert [text(table[0]), text(table[-1])] == [expected[0], expected[-1]]
    for index in (20_000, -20_001, 2**70):
        with pytest.raises(IndexError):
            table[index]


def test_every_reader_of_arrow_gets_the_same_rows(numbers):
    table = numbers.table(
        "//w", word=".", length="string-length()", is_first="not(preceding-sibling::w[1])", absent="@n"
    )
    expected = [(word, len(word) + 1, word == "word0", None) for word in WORDS]
    assert [tuple(row.values()) for row in table] == expected
    assert table.to_polars().rows() == polars.DataFrame(table).rows() == expected
    assert duckdb.sql('select * from "table"').fetchall() == expected
    table.to_parquet("table.parquet")
    assert pyarrow.parquet.read_table("table.parquet").equals(pyarrow.table(table))
    assert list(table.to_pandas()["word"]) == WORDS
    assert pyarrow.RecordBatchReader.from_stream(table).read_next_batch().num_rows < len(WORDS)


def test_columns_have_the_types_of_their_expressions():
    corpus = xcde.read(b"<r><a n='2'><b>1</b><b>4</b></a><a n='x'/></r>")
    columns = {"b": "b", "max": "max(b)", "n": "number(@n)", "count": "count(b)", "each": "b/(. * 2)"}
    first, second = corpus.table("//a", columns, join=None)
    assert first == {"b": ["1", "4"], "max": 4.0, "n": 2.0, "count": 2, "each": ["2", "8"]}
    assert math.isnan(second.pop("n")) and second == {"b": [], "max": None, "count": 0, "each": []}
    assert list(corpus.table("//a/count(b)")) == [{"value": 2}, {"value": 0}]
    assert [type(value) for value in corpus.xpath("count(//b) = $n and $yes", n=2, yes=True)] == [bool]
    assert [list(corpus.xpath("boolean($flag)", flag=flag)) for flag in (False, "False")] == [[False], [True]]


def test_a_unit_inside_another_is_read_apart():
    speech = "<sp><speaker>A.</speaker><l>One!</l><l/> (aside) <l>Two<note>No.</note>?</l></sp>"
    xml = f"<TEI><text>“Before,{speech}after.</text></TEI>"
    corpus = xcde.read(xml.encode(), rules="tei")
    assert [unit["text"] for unit in corpus.units()] == ["“Before,", "A. (aside)", "One!", "Two?", "after."]
    assert [(unit["path"], unit["text"]) for unit in corpus.units("note")] == [("/TEI/text/sp/l/note", "No.")]
    assert [unit["path"] for unit in corpus.units()][1:3] == ["/TEI/text/sp", "/TEI/text/sp/l"]
    entity = b"<!DOCTYPE r [<!ENTITY e '<p>one.</p>two<p>three</p>'>]><r>&e; four</r>"
    assert [unit["text"] for unit in xcde.read(entity).units()] == ["one.", "two", "three", "four"]


def test_text_stays_text_in_a_notebook_and_on_a_terminal():
    hostile = "<script>alert('&amp;')</script>"
    xml = etree.Element("p")
    xml.text = f"{hostile} word \x9b2J"
    corpus = xcde.read({"<img src=x>.xml": etree.tostring(xml)})
    for table in (
        corpus.search("word", fields={"<b>": "."}, context=9),
        corpus.table("/p", {"<i>": "."}),
        corpus.xpath("/p"),
    ):
        page = html.fromstring(table._repr_mimebundle_()["text/html"])
        assert {element.tag for element in page.iter()} == {
            "div",
            "table",
            "thead",
            "tbody",
            "tr",
            "th",
            "td",
            "bdi",
            "p",
        }
        assert hostile in page.text_content()
        assert "\x9b" not in repr(table)


def test_a_failed_export_leaves_the_old_file(corpus):
    Path("old.parquet").write_text("old")
    with pytest.raises(xcde.QueryError):
        corpus.table("//nowhere:p").to_parquet("old.parquet")
    assert Path("old.parquet").read_text() == "old" and not list(Path().glob(".xcde*"))


def test_no_other_package_is_needed():
    program = """
import sys
sys.modules.update(dict.fromkeys(["pyarrow", "polars", "lxml", "typing_extensions"]))
import xcde
hits = xcde.read("examples").search("bridge")
assert "pandas" not in sys.modules and len(list(hits)) == 3
assert list(hits.to_pandas()["match"]) == ["bridge"] * 3
hits.to_polars()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert done.stderr.endswith("this needs polars: pip install polars\n"), done.stderr


@pytest.mark.parametrize("value", [2, 1.5, 0, -1, math.nan, math.inf, -math.inf, True, False, "02"])
def test_a_variable_keeps_its_type_as_in_lxml(value):
    xml = b"<r><a n='-3'/><a n='2'/><a n='02'/><a/></r>"
    for test in ("$v", "@n = $v", "@n > $v", "position() < $v", "last() - $v", "following-sibling::a[$v]"):
        expected = etree.fromstring(xml).xpath(f"count(//a[{test}])", v=value)
        assert xcde.read(xml).xpath(f"count(//a[{test}])", v=value)[0] == expected, test
