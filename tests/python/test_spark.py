"""xcde.spark on a master and two workers, against the same work on one machine."""

import os
import random
import re
import subprocess
import sys
import tarfile
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from cluster import ENVIRONMENT, HOST, Cluster, kill, session, wait_for
from conftest import ROOT, records, run

import xcde
import xcde.spark
from xcde.spark import _building, _names, _shares, _source

WORDS = ["gene", "therapy", "cell", "mouse", "trial", "dose", "protein", "virus"]


def article(number):
    draw = random.Random(number)
    text = "".join(f"<p>{' '.join(draw.choices(WORDS, k=draw.randint(3, 9)))}</p>" for _ in range(4))
    # Only the first declares the prefix, and the others have its namespace by default.
    formula = '<m:x xmlns:m="urn:m">0</m:x>' if number == 0 else f'<x xmlns="urn:m">{number}</x>'
    return f'<article n="{number}"><title>Study {number}</title>{text}{formula}</article>'.encode()


def write_articles(folder, numbers):
    for number in numbers:
        path = Path(folder, str(number % 3), f"{number:03}.xml")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(article(number))


def sources_of(library):
    corpus = xcde.open(library)
    corpus.verify()
    return {document.name: document.extract() for document in corpus}


def rows(frame):
    return [row.asDict() for row in frame.collect()]


def leftovers(library):
    return list(Path(library).glob(".xcde-job-*"))


def segments(library):
    return len(list(Path(library).glob("*.head")))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@pytest.fixture(scope="module")
def spark(cluster):
    started = session(cluster.url, cluster.home)
    xcde.spark.register(started)
    yield started
    started.stop()


@pytest.fixture(scope="module")
def built(spark, tmp_path_factory):
    """A library from the cluster, with a share for each segment, and the same documents from one machine."""
    home = tmp_path_factory.mktemp("built")
    write_articles(home / "articles", range(30))
    (home / "articles/bad.xml").write_text("<a>\n<b></a>")
    write_articles(home / "packed/more", range(30, 40))
    with tarfile.open(home / "more.tar.gz", "w:gz") as archive:
        archive.add(home / "packed/more", "more")
    sources = [home / "articles", home / "more.tar.gz"]
    with pytest.warns(xcde.XcdeWarning, match="bad.xml.*errors have 1 in all"):
        report = xcde.spark.build(spark, sources, f"file://{home}/library", segment_size=4000)
    with pytest.warns(xcde.XcdeWarning):
        alone = xcde.index(sources, home / "alone")
    return str(home / "library"), alone, report


def load(spark, library, **options):
    return spark.read.format("xcde").options(share_size=1, **options).load(library)


def without_places(table):
    """Positions depend on the segments."""
    return [{name: value for name, value in row.items() if name not in ("start", "end")} for row in table]


def same_rows(frame, table):
    expected = without_places(table.to_arrow().to_pylist())
    return len(expected) > 3 and sorted(without_places(rows(frame)), key=repr) == sorted(expected, key=repr)


def test_a_build_equals_that_of_one_machine(built):
    library, alone, report = built
    assert (report.added, report.replaced, report.unchanged) == (40, 0, 0)
    [error] = rows(report.errors)
    assert (Path(error["path"]).name, error["line"], error["kind"]) == ("bad.xml", 2, "ParseError")
    assert sources_of(library) == {document.name: document.extract() for document in alone}
    assert segments(library) >= 3 and not leftovers(library)
    assert len(records("search", library, '"gene therapy"')) == len(alone.search('"gene therapy"'))


def test_hits_tables_and_documents_equal_those_of_one_machine(spark, built):
    library, alone, _ = built
    hits = load(spark, library, query='"gene therapy"', context=2, fields='{"N": "/article/@n"}')
    assert hits.rdd.getNumPartitions() == segments(library)
    assert same_rows(hits, alone.search('"gene therapy"', context=2, fields={"N": "/article/@n"}))
    columns = {"Formula": "m:x", "paragraphs": "count(p)", "texts": "p"}
    table = xcde.spark.read(spark, library, xpath="/article", columns=columns, join=None, share_size=1)
    assert same_rows(table, alone.table("/article", columns, join=None, with_document=True))
    documents = load(spark, library, content=True).select("document", "content").collect()
    assert {name: bytes(content) for name, content in documents} == sources_of(library)


def test_counts_groups_and_ranks_equal_those_of_one_machine(spark, built):
    library, alone, _ = built
    hits = alone.search("gene OR cell")
    asked = {"query": "gene OR cell", "share_size": 1}
    assert xcde.spark.count(spark, library, **asked) == len(hits)
    for keys in ["right"], ["doc", "xpath:name(..)"]:
        assert rows(xcde.spark.group_by(spark, library, keys, **asked)) == list(hits.group_by(*keys))
    best = xcde.spark.rank(spark, library, "virus dose", limit=25, share_size=1)
    assert without_places(rows(best)) == without_places(alone.rank("virus dose")[:25].to_arrow().to_pylist())


def test_a_choice_of_names_opens_fewer_segments(spark, built):
    library, alone, _ = built
    chosen = load(spark, library, query="gene", documents="more/[01]/*")
    assert same_rows(chosen, alone.select("more/[01]/*").search("gene"))
    assert chosen.rdd.getNumPartitions() == 1
    with pytest.warns(xcde.XcdeWarning, match="no document has a name"):
        assert xcde.spark.count(spark, library, query="gene", documents="none/*") == 0

    spark.conf.set("spark.sql.python.filterPushdown.enabled", "true")
    names = [hit.document for hit in alone.search("gene")]
    expected = sum(name.startswith("more/") and name != "more/0/030.xml" for name in names)
    condition = "document like 'more/%' and document != 'more/0/030.xml' and `match` = 'gene'"
    pushed = load(spark, library, query="gene", push_filters=True).where(condition)
    assert (pushed.count(), pushed.rdd.getNumPartitions()) == (expected, 1)
    assert load(spark, library, query="gene", push_filters=True).where("document = 'none'").count() == 0
    # Unless it is asked for, one query's filter must not touch the next.
    hits = load(spark, library, query="gene")
    assert (hits.where(condition).count(), hits.count()) == (expected, len(names))


def test_no_share_that_a_filter_needs_is_left_out():
    from pyspark.sql import datasource

    draw = random.Random(1)

    def word():
        return "".join(draw.choices("ab/é", k=draw.randint(0, 3)))

    skipped = 0
    for _ in range(3000):
        names = sorted(word() for _ in range(3))
        kind = draw.choice(list(_names._TESTS))
        condition = kind(("document",), (word(), word()) if kind is datasource.In else word())
        condition = draw.choice([condition, datasource.Not(condition)])
        assert _names.is_of_names(condition)
        if not _names.may_admit_any(condition, _shares.Share("", None, [], b"", names[0], names[-1])):
            skipped += 1
            assert not any(_names.admits(condition, name) for name in names)
    assert skipped > 100


def test_additions_skip_what_is_unchanged_and_a_dataframe_keeps_its_snapshot(spark):
    write_articles("articles", range(6))
    xcde.spark.build(spark, "articles", "library", segment_size=1000)
    library = os.path.abspath("library")
    before = load(spark, library)
    latin = "<?xml version='1.0' encoding='ISO-8859-1'?><a>café</a>"
    given = [("0/000.xml", article(0).decode()), ("1/001.xml", "<new/>"), ("x.xml", latin)]
    given += [("x.xml", "<twice/>"), ("../up.xml", "<a/>"), ("null.xml", None)]
    frame = spark.sparkContext.parallelize(given, 2).toDF("name string, content string")
    with pytest.warns(xcde.XcdeWarning):
        report = xcde.spark.build(spark, frame, "library")
    assert (report.added, report.replaced, report.unchanged) == (1, 1, 1)
    assert sorted(row["path"] for row in rows(report.errors)) == ["../up.xml", "null.xml", "x.xml"]
    assert len(xcde.open("library").search("café")) == 1
    assert before.count() == 6

    expected = sources_of("library")
    assert xcde.spark.compact(spark, "library") >= 3
    assert segments("library") == 1 and sources_of("library") == expected
    with pytest.raises(Exception, match="rebuilt or merged since"):
        before.where("size > 0").count()


def test_slips_are_refused_by_name(spark, built):
    library = built[0]
    for url in "s3a://bucket/library", "hdfs:///library", "file://elsewhere/library", "dbfs:/library":
        with pytest.raises(ValueError, match="all the workers mount"):
            xcde.spark.build(spark, library, url)
    with pytest.raises(xcde.MissingFileError):
        xcde.spark.build(spark, "nowhere", "library")
    with pytest.raises(xcde.NoIndexError):
        xcde.spark.compact(spark, "nowhere")
    with pytest.warns(xcde.XcdeWarning, match="no document has an element named .para."):
        xcde.spark.count(spark, library, query="gene", inside="para")
    for options, message in [
        ({"qeury": "gene"}, "has no option 'qeury'"),
        ({"query": "gene", "xpath": "//p"}, "only one of"),
        ({"query": "gene", "match_case": "yes"}, "true or false"),
        ({"query": '"gene'}, "quot"),
    ]:
        with pytest.raises(ValueError, match=message):
            _source.Source({"path": library, **options}).schema()


def test_everything_listens_on_loopback_and_serves_no_page(cluster, spark, built):
    sessions = {process.pid for process in cluster.processes} | {os.getsid(0)}
    sockets = set()
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if os.getsid(int(entry.name)) in sessions and (entry / "comm").read_text() == "java\n":
                sockets |= {os.readlink(link) for link in (entry / "fd").iterdir()}
        except OSError:
            continue
    lines = [
        line.split()
        for table in Path("/proc/net").glob("tcp*")
        for line in table.read_text().splitlines()[1:]
    ]
    ends = [end for line in lines if f"socket:[{line[9]}]" in sockets for end in line[1:3]]
    assert len(ends) > 10 and all(re.fullmatch("0100007F:....|0+:0000", end) for end in ends)

    logs = "".join(log.read_text() for log in cluster.home.glob("*.log"))
    ports = set(re.findall(r"started at http://127.0.0.1:(\d+)", logs))
    assert len(ports) == 3
    for port in ports:
        with pytest.raises(urllib.error.HTTPError, match="403"):
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http://{HOST}:{port}/")


def test_a_task_that_runs_twice_and_a_worker_that_is_killed_leave_no_duplicate(cluster, spark, monkeypatch):
    write_articles("old", range(3))
    xcde.index("old", "library")
    old = sources_of("library")
    write_articles("articles", range(12))
    home = Path.cwd()
    run_planned = _building.run_planned

    def unreliable(job, options, numbers):
        """After writing its segments, the first fails once, and the second waits to be killed."""
        import time

        from pyspark import TaskContext

        results = list(run_planned(job, options, numbers))
        context = TaskContext.get()
        if context.attemptNumber() == 0 and context.partitionId() == 0:
            raise OSError("a failure after the work")
        if context.attemptNumber() == 0 and context.partitionId() == 1:
            (home / "session.new").write_text(str(os.getsid(0)))
            (home / "session.new").rename(home / "session")
            time.sleep(600)
        yield from results

    monkeypatch.setattr(_building, "run_planned", unreliable)
    with ThreadPoolExecutor() as pool:
        building = pool.submit(
            xcde.spark.build, spark, home / "articles", home / "library", segment_size=1000
        )
        wait_for(lambda: Path("session").exists() or building.done(), "the second task")
        [victim] = [worker for worker in cluster.workers if worker.pid == int(Path("session").read_text())]
        try:
            assert sources_of("library") == old
            Path("other.xml").write_text("<other/>")
            assert run("collection", "add", "library", "other.xml").returncode == 0
            assert len(leftovers("library")) == 1
        finally:
            kill(victim)
        report = building.result()
    assert (report.added, report.unchanged, report.errors.count()) == (9, 3, 0)
    xcde.index(["articles", "other.xml"], "alone")
    assert sources_of("library") == sources_of("alone") and not leftovers("library")


DOOMED = """
import pathlib, sys, time
import cluster, xcde.spark
from xcde.spark import _building
collect = _building._collect
def stall(*arguments):
    collect(*arguments)
    pathlib.Path("stalled").touch()
    time.sleep(600)
_building._collect = stall
xcde.spark.build(cluster.session(sys.argv[1], pathlib.Path.cwd()), "articles", "library", segment_size=2000)
"""


def test_a_driver_that_is_killed_before_its_commit_changes_nothing(cluster, spark):
    # The other driver needs its cores, so this is the last test to use them.
    spark.stop()
    write_articles("articles", range(3))
    xcde.index("articles", "library")
    old = sources_of("library")
    write_articles("articles", range(12))
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parent)}
    driver = subprocess.Popen(
        [sys.executable, "-Bc", DOOMED, cluster.url], env=environment, start_new_session=True
    )
    try:
        wait_for(lambda: Path("stalled").exists() or driver.poll() is not None, "the tasks")
        [job] = leftovers("library")
        xcde.edit("library").close()
        assert list(job.glob("output-*/*.head"))
    finally:
        kill(driver)
    assert sources_of("library") == old and job.exists()
    xcde.index("articles", "library")
    assert len(sources_of("library")) == 12 and not leftovers("library")


def test_the_command_in_the_manual_runs_in_local_mode():
    page = (ROOT / "docs/spark.md").read_text()
    command = re.search(r"^python examples/on_spark.py.*", page, re.M)[0].split()
    done = subprocess.run(
        [sys.executable, *command[1:]], env={**os.environ, **ENVIRONMENT}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert f"```text\n{done.stdout}```" in page
