import gzip
import io
import os
import stat
import zipfile
from pathlib import Path

import pytest
from conftest import run

import xcde


def names(corpus):
    return [document.name for document in corpus]


def test_sources_come_as_paths_archives_bytes_and_file_objects():
    with zipfile.ZipFile("packed.zip", "w") as archive:
        archive.writestr("inner/zipped.xml", "<a>zipped</a>")
    Path("squeezed.xml.gz").write_bytes(gzip.compress(b"<a>squeezed</a>"))
    with open("examples/play.xml", "rb") as play:
        xcde.index([Path("examples/letter.xml"), "packed.zip", "squeezed.xml.gz", play], "library")
    wide = "<?xml version='1.0' encoding='UTF-16'?><a>é</a>".encode("utf-16")
    corpus = xcde.index(
        {"wide.xml": io.BytesIO(wide), "all": "examples"}, "library", prefix="more", exclude="*y.xml"
    )
    assert names(corpus) == [
        "inner/zipped.xml",
        "letter.xml",
        "more/all/letter.xml",
        "more/wide.xml",
        "play.xml",
        "squeezed.xml",
    ]
    assert corpus["more/wide.xml"].extract() == wide
    assert len(corpus.search('"stone bridge fell"')) == 3


def test_a_collection_is_the_one_that_the_command_makes(corpus):
    assert run("collection", "add", "theirs", "examples").returncode == 0
    body = "xcde-segment-1.body"
    assert Path("library", body).read_bytes() == Path("theirs", body).read_bytes()


def test_bad_documents_warn_or_stop_everything():
    Path("examples/bad.xml").write_text("<a>\n  R & D</a>")
    with pytest.raises(xcde.ParseError, match="lenient=True") as raised:
        xcde.index("examples", "library", errors="raise")
    assert (raised.value.path, raised.value.line, raised.value.column) == ("examples/bad.xml", 2, 5)
    with pytest.raises(xcde.NoIndexError):
        xcde.open("library")
    for make in (
        lambda: xcde.index("examples", "library"),
        lambda: xcde.read("examples"),
        lambda: xcde.build("examples", "out"),
    ):
        with pytest.warns(xcde.XcdeWarning, match="left out: examples/bad.xml:2:5") as warnings:
            assert len(make()) == 3
        assert (warnings[0].filename, warnings[0].message.line) == (__file__, 2)
    with pytest.raises(xcde.MissingFileError):
        xcde.index("absent.xml", "library")


def test_an_edit_takes_effect_whole_or_not_at_all(corpus):
    with pytest.raises(xcde.NoDocumentError), xcde.edit("library") as editor:
        editor.add({"new.xml": b"<a/>"})
        editor.remove("absent.xml")
    assert names(xcde.open("library")) == names(corpus)
    with xcde.edit("copy") as editor:
        assert editor.merge("library") == 3
        report = editor.add(["examples", "tests/samples/log.xml"])
        editor.remove("play.xml")
        editor.compact()
    assert (report.added, report.unchanged) == (1, 3)
    assert names(xcde.open("copy")) == ["glossary.xml", "letter.xml", "log.xml"]
    with pytest.raises(ValueError, match="ended"):
        editor.compact()


def test_a_collection_keeps_its_settings():
    xcde.index("examples/play.xml", "library", rules="plain", tagstruct=False)
    corpus = xcde.index("examples/letter.xml", "library")
    assert not corpus.search('"stone bridge fell"')
    hit = corpus.search("bell")[0]
    assert (hit.path, hit.citation) == (None, None)
    with pytest.raises(xcde.MissingFeatureError, match="tagstruct=True"):
        hit.snippet()
    with pytest.raises(xcde.CollectionError, match="rules="):
        xcde.index("examples", "library", rules="tei")


def test_separate_indexes_are_opened_together_with_a_warning_for_what_is_missed():
    built = xcde.build(["examples/play.xml", "tests/samples/letter.xml"])
    assert names(built) == ["examples/play.xml", "tests/samples/letter.xml"]
    assert names(xcde.open("examples/play.xml")) == ["play.xml"]
    Path("examples/play.xml").write_text("<a/>")
    with pytest.warns(xcde.XcdeWarning) as warnings:
        xcde.open("examples")
    assert ["no index" in str(warnings[0].message), "has changed" in str(warnings[1].message)] == [True, True]
    with pytest.warns(xcde.XcdeWarning, match="same index"):
        xcde.build(["examples/letter.xml", "tests/samples/letter.xml"], "out")


def test_reading_leaves_nothing_behind():
    before = sorted(Path().rglob("*"))
    assert len(xcde.read("examples").search("bridge")) == 3
    assert sorted(Path().rglob("*")) == before


def test_extraction_harms_nothing_and_stays_private():
    os.chmod("examples/play.xml", 0o600)
    document = xcde.index("examples/play.xml", "library")[0]
    document.extract("copy.xml")
    assert Path("copy.xml").read_bytes() == Path("examples/play.xml").read_bytes()
    assert stat.S_IMODE(os.stat("copy.xml").st_mode) == 0o600
    with pytest.raises(xcde.FileError, match="not overwritten"):
        document.extract("library/xcde-manifest")
    with pytest.raises(FileNotFoundError, match="absent/copy.xml"):
        document.extract("absent/copy.xml")


def test_what_a_file_object_raises_comes_through(corpus):
    class Broken(io.BytesIO):
        def read(self, size=-1):
            return super().read(0) if size == 0 else 1 / 0

        def write(self, data):
            raise LookupError

    with pytest.raises(ZeroDivisionError):
        xcde.index({"good.xml": b"<a/>", "broken.xml": Broken()}, "library")
    assert len(xcde.open("library")) == 3
    with pytest.raises(LookupError):
        corpus[0].extract(Broken())


def test_a_name_that_is_not_unicode_is_still_a_name():
    name = os.fsdecode(b"caf\xe9.xml")
    Path(name).write_text("<a>word</a>")
    corpus = xcde.index(name, "library")
    assert names(corpus) == [name] and name in corpus
    assert "<xml_hit>word" in corpus.search("word")[0].snippet()
