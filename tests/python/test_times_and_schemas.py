import datetime
import io
import json
import pickle

import pytest
from conftest import records, run
from lxml import etree

import xcde

ACT = "tests/samples/harbour-act.xml"
LOG = "tests/samples/log.xml"


def test_versions_and_slices_are_those_of_the_commands():
    act = xcde.build(ACT)[0]
    printed = records("temporal", "query", ACT, "//comma", "--valid", "2003..2006-06-01")
    expected = [
        (
            hit["start"],
            hit["name"],
            time["valid"]["to"],
            time["transaction"]["from"],
            time["transaction"]["to"],
        )
        for hit in printed
        for time in hit["times"]
    ]
    act.index_times()
    rows = act.temporal("//comma", valid=(2003, datetime.date(2006, 6, 1)))
    names = ["start", "name", "valid_to", "transaction_from", "transaction_to"]
    assert [tuple(row[name] for name in names) for row in rows] == expected
    assert act.slice(valid="2006-06") == run("temporal", "slice", ACT, "--valid", "2006-06").stdout
    assert act.slice(valid=1066) is None


def test_a_faulty_document_stops_only_itself():
    sources = {"a.xml": b"<r><p from='1910' to='1900'/></r>", "b.xml": b"<r><p from='-0044'>x</p></r>"}
    corpus = xcde.index(sources, "library")
    with pytest.warns(xcde.XcdeWarning, match="a.xml:1:"):
        assert [row["valid_from"] for row in corpus.temporal("//p", profile="tei", valid=(-50, None))] == [
            "-0044-01-01"
        ]
    with pytest.raises(xcde.TimeError):
        list(corpus["a.xml"].temporal("//p", profile="tei"))


def test_violations_are_those_of_the_command_from_any_source():
    schema = pickle.loads(pickle.dumps(xcde.Schema("tests/samples/log-1.xsd")))
    printed = run(
        "schema", "validate", "--schema", "tests/samples/log-1.xsd", LOG, text=True
    ).stdout.splitlines()[:-1]
    assert [str(violation) for violation in schema.validate(LOG)] == printed and len(printed) == 2
    with open(LOG, "rb") as file:
        assert [str(violation) for violation in schema.validate(file, limit=1)] == printed[:1]
    corpus = xcde.index({"a.xml": LOG, "b.xml": LOG}, "library")
    assert [violation.path[-5:] for violation in schema.validate(corpus, limit=1)] == ["a.xml", "b.xml"]
    assert xcde.validate(LOG, "tests/samples/log-2.xsd") == []
    assert xcde.validate(b"<!DOCTYPE a [<!ELEMENT a EMPTY>]><a>x</a>")[0].element == "/a"


def test_lxml_confirms_a_witness():
    paths = ["tests/samples/log-2.xsd", "tests/samples/log-1.xsd"]
    old, new = map(xcde.Schema, paths)
    change = old.is_included_in(new)
    witness = etree.fromstring(change.witness.encode())
    assert not change and [etree.XMLSchema(file=path).validate(witness) for path in paths] == [True, False]
    with pytest.raises(xcde.SchemaError) as raised:
        xcde.Schema(io.BytesIO(b"<schema xmlns='http://www.w3.org/2001/XMLSchema'>\n<element/></schema>"))
    assert raised.value.line == 2


def test_breaks_are_those_of_the_command_and_can_be_waived():
    paths = ["tests/samples/log-2.xsd", "tests/samples/log-1.xsd"]
    old, new = map(xcde.Schema, paths)
    lines = run("schema", "includes", *paths, "--all", "--no-xsi-type", "--format", "jsonl").stdout
    printed = [json.loads(line) for line in lines.splitlines()[:-1]]
    breaks = old.is_included_in(new, xsi_type=False, all_breaks=True).breaks
    assert [(found.kind, found.sites, found.witness) for found in breaks] == [
        (found["class"], found["sites"], found["witness"]) for found in printed
    ]
    assert breaks[1].new == "tests/samples/log-1.xsd:17:3"
    change = old.is_included_in(new, xsi_type=False, waive=["content", "any:wind"])
    assert change and len(change.waived) == 2
    with pytest.raises(ValueError, match="CLASS:SITE"):
        old.is_included_in(new, waive="fixed")


def test_a_new_namespace_is_suggested_and_a_hint_is_followed(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.xsd").write_text(
            f"<schema xmlns='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:{name}'>"
            "<element name='n' type='int'/></schema>"
        )
    old = xcde.Schema(tmp_path / "a.xsd")
    with pytest.warns(xcde.XcdeWarning, match="namespaces={'urn:a': 'urn:b'}"):
        assert not old.is_included_in(xcde.Schema(tmp_path / "b.xsd"))
    mapped = xcde.Schema(tmp_path / "b.xsd", namespaces={"urn:a": "urn:b"})
    assert old.is_included_in(pickle.loads(pickle.dumps(mapped)))
    (tmp_path / "n.xml").write_text(
        "<n xmlns='urn:a' xmlns:i='http://www.w3.org/2001/XMLSchema-instance'"
        " i:schemaLocation='urn:a a.xsd'>x</n>"
    )
    assert [violation.cause[:13] for violation in xcde.validate(tmp_path / "n.xml")] == ["`n`: expected"]


def test_a_reversed_interval_is_an_error_or_a_warning():
    corpus = xcde.read(io.BytesIO(b"<c><p from='2001'>kept</p><p from='2009' to='2008'>void</p></c>"))
    with pytest.raises(xcde.TimeError, match="allow_reversed"):
        list(corpus[0].temporal("//p", profile="tei"))
    with pytest.warns(xcde.XcdeWarning, match="never in force"):
        rows = list(corpus.temporal("//p", profile="tei", allow_reversed=True))
    assert [row["text"] for row in rows] == ["kept"]
