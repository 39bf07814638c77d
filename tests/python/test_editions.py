"""Real corpora, against the commands and against lxml."""

import re
from collections import Counter

import pytest
from conftest import EDITIONS, records
from lxml import etree

import xcde


def by_name(rows, folder, key="document"):
    return [{**row, key: row[key].removeprefix(f"{folder}/")} for row in rows]


def rows_of(table):
    return table.to_arrow().to_pylist()


def as_printed(hits):
    return [{**row, "citation": row["citation"] or ""} for row in rows_of(hits)]


def common_word(corpus, place):
    return [
        row["word"]
        for row in corpus.words(fold_case=True)[:900]
        if len(row["word"]) > 1 and row["word"][0].isalpha()
    ][place]


def tree(path):
    return etree.parse(path, etree.XMLParser(collect_ids=False, no_network=True, recover=True))


@pytest.mark.parametrize("edition", EDITIONS)
def test_hits_and_figures_are_those_of_the_commands(collection_of, edition):
    folder = collection_of(edition)
    corpus = xcde.open(folder)
    word = common_word(corpus, 12)
    other = common_word(corpus, 0)

    def printed(*flags):
        return by_name(records("search", folder, *flags), folder)

    query = f"{word} OR {other} NEAR/2 {word[:2]}*"
    hits = corpus.search(query, context=4, fields={"parent": "name(..)"})
    assert as_printed(hits) == printed(query, "-C", 4, "--field", "parent=name(..)")
    assert len(hits) == len(list(hits))
    hits = corpus.search(word, context=4)
    assert as_printed(hits.sample(40, seed=3).sort("right")) == printed(
        word, "-C", 4, "--sample", 40, "--seed", 3, "--sort", "right"
    )
    ranked = corpus.rank(f"{word} {other}", context=4)
    assert as_printed(ranked[:15]) == printed(f"{word} {other}", "--rank", "-C", 4, "--limit", 15)
    classic = corpus.classic(["--word", word, "-i"], context=4)
    assert as_printed(classic) == printed("--word", word, "-i", "-C", 4, "--cite")

    groups = records("search", folder, word, "--group-by", "right", "--group-by", "doc", "--fold-case")
    assert list(hits.group_by("right", "doc", fold_case=True)) == by_name(groups, folder, "doc")
    near = records("search", folder, word, "--collocates", "--span", "2,3", "--score", "mi")
    assert list(hits.collocates(span=(2, 3), score="mi")) == near


def test_annotations_are_counted_as_the_commands_and_lxml_count_them(collection_of, suites):
    folder = collection_of("eltec-slv")
    corpus = xcde.open(folder)
    query = '[pos="ADJ"] [lemma="roka"]'
    assert as_printed(corpus.cql(query)) == by_name(
        records("search", folder, "--cql", query, "-C", 5), folder
    )
    first = corpus[0]
    assert list(first.keywords(corpus, "lemma")) == records(
        "keywords", folder, "--doc", first.name, "--of", "lemma"
    )
    tags = Counter(
        tree(suites / "corpora/eltec-slv" / first.name).xpath(
            "//*[local-name() = 'w' or local-name() = 'pc']/@pos"
        )
    )
    assert {row["pos"]: row["hits"] for row in first.words("pos")} == tags


@pytest.mark.parametrize("edition", EDITIONS)
def test_nodes_and_sources_are_those_that_lxml_reads(collection_of, suites, edition):
    for document in list(xcde.open(collection_of(edition)))[:4]:
        path = suites / "corpora" / edition / document.name
        assert document.extract() == path.read_bytes()
        theirs = tree(path)
        assert [(node.tag, node.text, node.tail) for node in document.to_lxml().iter()] == [
            (node.tag, node.text, node.tail) for node in theirs.getroot().iter()
        ]
        expression = "(//*[@*][not(*)])[position() mod $step = 1]"
        nodes = document.xpath(expression, step=97)
        expected = theirs.xpath(expression, step=97)
        assert len(expected) > 0
        for node, element in zip(nodes, expected, strict=True):
            copy = node.to_lxml()
            assert (copy.tag, copy.attrib, node.text) == (
                element.tag,
                element.attrib,
                element.xpath("string()"),
            )


def test_a_data_frame_of_a_dictionary_is_that_of_lxml(suites):
    columns = {
        "kanji": "literal",
        "grade": "misc/grade",
        "readings": ".//reading",
        "senses": "count(.//meaning)",
    }
    frame = xcde.read(suites / "kanjidic2.xml").table("//character", columns).to_polars()

    def cell(value):
        return int(value) if isinstance(value, float) else " | ".join(node.text for node in value) or None

    characters = tree(suites / "kanjidic2.xml").iter("character")
    assert frame.rows() == [tuple(cell(node.xpath(path)) for path in columns.values()) for node in characters]


@pytest.mark.filterwarnings("ignore:.*XInclude")
@pytest.mark.parametrize("edition", EDITIONS)
def test_under_plain_rules_units_have_all_the_text_once(suites, edition):
    for path in sorted((suites / "corpora" / edition).rglob("*.xml"))[:3]:
        units = xcde.read(path, rules="plain").units()
        letters = Counter(re.findall(r"[^\W_]", "".join(unit["text"] for unit in units)))
        assert letters == Counter(re.findall(r"[^\W_]", tree(path).xpath("string()")))
