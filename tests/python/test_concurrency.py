import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import xcde

# For each word, it counts for each later word the words after that.
ENDLESS = "//w[count(following::w[count(following::w) > position()]) > 0]"


@pytest.fixture
def on_progress():
    # A shell makes its background jobs ignore Ctrl-C, and Python then sets no handler.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield xcde.set_progress
    xcde.set_progress(True)
    signal.signal(signal.SIGINT, earlier)


def interrupt(*_):
    os.kill(os.getpid(), signal.SIGINT)


@pytest.mark.parametrize("read", [list, len, xcde.Table.to_pandas])
def test_a_long_query_lets_other_threads_run_and_stops_on_ctrl_c(numbers, on_progress, read):
    is_running = threading.Event()
    on_progress(lambda *_: is_running.set())
    other = threading.Thread(target=lambda: is_running.wait() and interrupt())
    other.start()
    with pytest.raises(KeyboardInterrupt):
        read(numbers.xpath(ENDLESS))
    other.join()
    assert len(numbers.xpath("//w")) == 20_000


def test_an_interrupted_build_ends_and_changes_nothing(corpus, on_progress):
    class Endless:
        start = b"<r>"

        def read(self, size):
            start, self.start = (self.start, b"") if size else (b"", self.start)
            return start or b"<w>word</w>" * (size // 11)

    before = sorted(Path("library").iterdir())
    counts = []
    on_progress(lambda label, done, total: (counts.append(done), done and interrupt()))
    with pytest.raises(KeyboardInterrupt):
        xcde.index({"good.xml": b"<a/>", "endless.xml": Endless()}, "library")
    # This waits for the lock, if the build still has it.
    xcde.edit("library").close()
    assert sorted(Path("library").iterdir()) == before and counts[-1] > 0


def test_threads_share_a_table_and_an_iterator(numbers):
    hits = numbers.search("word1*", context=0)
    expected = [hit.match for hit in hits]
    shared = iter(hits)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _: [hit.match for hit in hits], range(4))) == [expected] * 4
        shares = list(pool.map(lambda _: [hit.match for hit in shared], range(4)))
    assert sorted(match for share in shares for match in share) == sorted(expected)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_goes_on_with_an_iterator_and_leaves_an_editor_alone(numbers):
    rows = iter(numbers.table("//w", word="."))
    assert [next(rows) for _ in range(40)][-1] == {"word": "word39"}
    rest = [{"word": f"word{number}"} for number in range(40, 20_000)]
    with xcde.edit("library") as editor:
        editor.add("examples")

        def child():
            assert list(rows) == rest and len(numbers.search("word7")) == 1
            with pytest.raises(ValueError, match="another process"):
                editor.commit()

        process = multiprocessing.get_context("fork").Process(target=child)
        process.start()
        process.join()
    assert process.exitcode == 0 and list(rows) == rest
    xcde.open("library").verify()


def test_a_pickle_refers_to_its_snapshot(corpus):
    hits = corpus.select("*r*").search("bridge OR ferry").sort("right")
    things = [
        corpus,
        corpus["play.xml"],
        hits,
        hits[1:3],
        hits[0],
        hits.group_by("doc"),
        corpus.xpath("//l"),
        corpus.units(),
    ]
    pickled = pickle.dumps(things)
    assert len(pickled) < 30_000
    xcde.index({"new.xml": b"<a>bridge</a>"}, "library")
    os.chdir("examples")

    def contents(things):
        whole, document, *_, hit = things[:5]
        return [
            len(whole),
            document.extract(),
            hit.snippet(),
            *(list(things[place]) for place in (2, 3, 5, 6, 7)),
        ]

    assert contents(pickle.loads(pickled)) == contents(things)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(xcde.Document.extract, corpus)) == [document.extract() for document in corpus]

    with xcde.edit("../library") as editor:
        editor.compact()
    with pytest.raises(xcde.SnapshotError):
        pickle.loads(pickled)


def test_a_pickle_of_a_document_knows_that_it_was_rebuilt():
    pickled = pickle.dumps(xcde.build("examples", "out")["play.xml"])
    xcde.build("examples/letter.xml", "out", rules="plain")
    assert pickle.loads(pickled).name == "play.xml"
    xcde.build("examples/play.xml", "out", rules="plain")
    with pytest.raises(xcde.SnapshotError):
        pickle.loads(pickled)
    with pytest.raises(TypeError, match="xcde.index"):
        pickle.dumps(xcde.read(b"<a/>"))


def test_an_edit_that_lost_its_changes_says_so():
    class Interrupted:
        def read(self, size):
            if size:
                raise KeyboardInterrupt
            return b""

    with pytest.raises(ValueError, match="interrupted"), xcde.edit("library") as editor:
        editor.add("examples")
        with pytest.raises(KeyboardInterrupt):
            editor.add(Interrupted())
