import contextlib
import inspect
import pickle
import random
import warnings
from pathlib import Path

import pyarrow
import pytest
from conftest import run

import xcde


@pytest.mark.parametrize(
    ("ask", "column"),
    [
        (lambda corpus: corpus.search('bell "open'), 6),
        (lambda corpus: corpus.xpath("//p[@n = $n]"), 10),
        (lambda corpus: corpus.cql('[word="a" &]'), 12),
    ],
)
def test_a_bad_query_is_refused_when_it_is_made(corpus, ask, column):
    with pytest.raises(xcde.QueryError) as raised:
        ask(corpus)
    assert raised.value.column == column


@pytest.mark.parametrize(
    ("ask", "doubt"),
    [
        (lambda corpus: corpus.search("bell", inside="spp"), 'element named "spp"'),
        (lambda corpus: corpus.units("para"), 'element named "para"'),
        (lambda corpus: corpus.cql('[lema="bell"]'), 'annotation or a facet named "lema"'),
        (lambda corpus: corpus.search("bell").group_by("autor"), 'facet named "autor"'),
        (lambda corpus: corpus.classic("--word 'bel*'"), "no wildcard"),
        (lambda corpus: corpus.select(genre="drama"), r'some that they have are \["Drama"'),
        (lambda corpus: corpus.select("*.tei"), "no document has a name"),
        (lambda corpus: corpus.temporal("//p"), "nothing here is dated"),
        (lambda corpus: xcde.read(b"<a><b xmlns='urn:b'/></a>").xpath("//b"), r"\*:b"),
    ],
)
def test_a_slip_is_not_a_silent_miss(corpus, ask, doubt):
    with pytest.warns(xcde.XcdeWarning, match=doubt):
        list(ask(corpus))


def test_a_search_with_no_hit_shows_near_spellings(corpus):
    assert repr(corpus.search("brige")).endswith("no document has 'brige', but near it are bridge, brigde")


def test_errors_keep_their_place_through_a_pickle():
    for fail in (lambda: xcde.read(b"<a>"), lambda: xcde.read("absent.xml"), lambda: xcde.read(b"<a/>")["b"]):
        with pytest.raises(xcde.XcdeError) as raised:
            fail()
        error = raised.value
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
        assert getattr(copy, "errno", None) == getattr(error, "errno", None)


def test_a_closed_corpus_says_so_and_its_tables_live_on(corpus):
    with corpus:
        hits = corpus.search("bridge")
        document = corpus[0]
    with pytest.raises(ValueError, match="closed"):
        corpus.search("bridge")
    assert (len(hits), document.title, repr(corpus)) == (3, "River Words", "<xcde.Corpus, closed>")
    assert "<xml_hit>" in hits.sort("left")[0].snippet()


def test_damage_is_an_error_for_every_reader(corpus):
    body = Path("library/xcde-segment-1.body")
    body.write_bytes(b"\xff" * 20 + body.read_bytes()[20:])
    damaged = xcde.open("library")
    for read in (damaged.verify, damaged[0].extract, damaged.search("bridge").to_pandas):
        with pytest.raises(xcde.DamagedIndexError) as raised:
            read()
        assert raised.value.path == str(body.absolute())
    with pytest.raises(pyarrow.ArrowException, match="damaged index"):
        pyarrow.table(damaged.search("bridge"))


def test_the_command_has_its_output_and_its_status():
    assert run("search", "examples", "bridge", "--count").stdout == b"3\n"
    assert [run("search", "examples", word).returncode for word in ("zebra", '"')] == [1, 2]


ODD = [
    None,
    -1,
    0,
    2**64,
    1.5,
    "",
    "\0",
    "\ud800",
    "(" * 5000,
    "//p",
    "bell",
    "doc",
    b"<a/>",
    [],
    [None],
    ("a", "b"),
    {},
    {"\0": "."},
    True,
    object(),
]


def test_no_argument_crashes_it(corpus):
    """A panic is no Exception, so it fails the test."""
    draw = random.Random(1)
    subjects = [
        corpus,
        corpus["play.xml"],
        corpus.search("bell"),
        corpus.search("bell")[0],
        xcde.Schema("tests/samples/log-1.xsd"),
    ]
    methods = [
        getattr(subject, name)
        for subject in subjects
        for name in dir(type(subject))
        if not name.startswith("_")
    ]
    succeeded = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for method in [
            method for method in methods if inspect.ismethod(method) and method.__name__ != "close"
        ] * 40:
            parameters = inspect.signature(method).parameters.values()
            keywords = [
                parameter.name for parameter in parameters if parameter.kind == parameter.KEYWORD_ONLY
            ]
            arguments = draw.choices([*ODD, *["bell", "//p", "left"] * 7], k=draw.choice([0, 1, 1, 1, 2]))
            options = {name: draw.choice(ODD) for name in draw.sample(keywords, min(len(keywords), 1))}
            with contextlib.suppress(TypeError, ValueError, OverflowError, OSError, AttributeError, KeyError):
                repr(method(*arguments, **options))
                succeeded += 1
    assert succeeded > 100


@pytest.mark.parametrize("make", [xcde.index, xcde.build, lambda sources, _: xcde.read(sources)])
def test_a_warning_that_every_document_has_is_counted(make, tmp_path):
    source = b"<a><include xmlns='http://www.w3.org/2001/XInclude' href='b.xml'/></a>"
    with pytest.warns(xcde.XcdeWarning) as caught:
        make({f"{number}.xml": source for number in range(9)}, tmp_path / "made")
    assert [warning.message.line for warning in caught] == [1, 1, 1, None]
    assert str(caught[3].message).startswith("9 times in all: this and any later XInclude")


def test_each_bad_document_in_memory_is_reported_by_its_name():
    with pytest.warns(xcde.XcdeWarning) as caught:
        xcde.index({"good.xml": b"<a/>", "one.xml": b"<a>", "two.xml": b"<a>"}, "library")
    assert [warning.message.path for warning in caught] == ["one.xml", "two.xml"]
