"""XCDE on a master and two workers of one core each, and a collection of 10,000 segments.

Usage: spark.py FOLDER, with tests/python/cluster.py beside it.
"""

import importlib
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from pyspark.sql import DataFrame, SparkSession

import xcde.spark
from xcde import _native
from xcde._building import native_options

cluster = importlib.import_module("cluster")
numpy = importlib.import_module("numpy")

Answer = TypeVar("Answer")

ARTICLES = 40_000
VOCABULARY = 300_000
SECTIONS = 8
PARAGRAPHS = 6
WORDS = 150
PHRASE = "gene therapy"
# One article in so many has the phrase.
RARITY = 500
SEGMENTS = 10_000
TINY_DOCUMENTS = (100_000, 400_000)
# About as many articles as a segment of the usual size has.
PER_SEGMENT = 5_000
XCDE = str(Path(sys.executable).with_name("xcde"))
ARTICLE_SCHEMA = "front struct<id: string>, body struct<sec: array<struct<p: array<string>>>>"


def write_articles(folder: Path) -> None:
    """Words of invented syllables, in Zipf's frequencies."""
    draw = numpy.random.default_rng(1)
    syllables = [start + vowel for start in [*"bcdflmnprstv", "st", "tr"] for vowel in "aeiou"]
    lengths = (numpy.log(numpy.arange(VOCABULARY) + 2) / 3 + 1.5).astype(int)
    words = numpy.array(["".join(draw.choice(syllables, length)) for length in lengths], dtype=object)
    shares = numpy.cumsum(1 / numpy.arange(1, VOCABULARY + 1))
    for number in range(ARTICLES):
        ranks = numpy.searchsorted(shares, draw.random((SECTIONS, PARAGRAPHS, WORDS)) * shares[-1])
        text = words[ranks]
        if number % RARITY == 0:
            text[3, 2, 70] = PHRASE
        body = "".join(
            f"<sec><title>{' '.join(section[0][:4])}</title>\n{''.join(map(paragraph, section))}</sec>\n"
            for section in text
        )
        path = folder / f"{number // 1000:02}" / f"{number:05}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"<article><front><id>A{number}</id></front>\n<body>{body}</body></article>\n")


def paragraph(words: Any) -> str:
    return f"<p>{' '.join(words[:40])} <italic>{words[40]}</italic>, {' '.join(words[41:])}.</p>\n"


def timed(work: Callable[[], Answer]) -> tuple[float, Answer]:
    start = time.perf_counter()
    answer = work()
    return time.perf_counter() - start, answer


def command(*arguments: str | Path) -> tuple[float, int]:
    """Its seconds, and its peak of resident MiB."""
    timing = ["/usr/bin/time", "-f", "%e %M", XCDE, *map(str, arguments)]
    done = subprocess.run(timing, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    seconds, kibibytes = done.stderr.split()[-2:]
    return float(seconds), int(kibibytes) >> 10


def by_xcde(spark: SparkSession, library: Path) -> DataFrame:
    hits = spark.read.format("xcde").option("query", f'"{PHRASE}"').option("fields", '{"id": "/*/front/id"}')
    return hits.load(str(library)).select("id")


def by_spark(spark: SparkSession, articles: Path) -> DataFrame:
    reader = spark.read.format("xml").option("rowTag", "article").option("recursiveFileLookup", "true")
    rows = reader.schema(ARTICLE_SCHEMA).load(str(articles))
    return rows.where(f"exists(flatten(body.sec.p), p -> contains(p, '{PHRASE}'))").select("front.id")


def ask(load: Callable[[], DataFrame]) -> tuple[float, float, list[str]]:
    """The seconds with and without those of `load`, and the answer."""
    loading, frame = timed(load)
    running, rows = timed(frame.collect)
    return loading + running, running, sorted(row[0] for row in rows)


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|", flush=True)


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def compare(work: str, own: list[float], peer: str, theirs: list[float]) -> None:
    ours = statistics.median(own)
    other = statistics.median(theirs)
    row(work, f"{ours:.1f} s", peer, f"{other:.1f} s ({ours / other:.2f})")


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def beside_peers(spark: SparkSession, home: Path) -> None:
    articles = home / "articles"
    library = home / "library"
    alone = home / "alone"
    heading("On Spark", "Work", "Time", "Peer", "Its time")
    builds = []
    additions = []
    for _ in range(3):
        for folder in library, alone:
            shutil.rmtree(folder, ignore_errors=True)
        builds.append(timed(lambda: xcde.spark.build(spark, articles, library))[0])
        additions.append(command("collection", "add", alone, articles)[0])
    compare(f"Build {size_of(articles) / 1e9:.2f} GB", builds, "`xcde collection add`", additions)
    again = timed(lambda: xcde.spark.build(spark, articles, library))[0]
    compare(
        "The same again, unchanged", [again], "The same", [command("collection", "add", alone, articles)[0]]
    )

    ours = [ask(partial(by_xcde, spark, library)) for _ in range(5)]
    theirs = [ask(partial(by_spark, spark, articles)) for _ in range(3)]
    if any(run[2] != ours[0][2] for run in ours + theirs) or len(ours[0][2]) != ARTICLES // RARITY:
        sys.exit("the answers differ")
    peer = "Spark's XML reader"
    compare("The articles with a phrase", [run[0] for run in ours], peer, [run[0] for run in theirs])
    compare("The same without `load`", [run[1] for run in ours], "The same", [run[1] for run in theirs])
    ranking = timed(lambda: xcde.spark.rank(spark, library, PHRASE).collect())[0]
    compare(
        "The ten best paragraphs",
        [ranking],
        "`xcde search --rank`",
        [command("search", alone, "--rank", PHRASE)[0]],
    )
    segments = len(list(library.glob("*.head")))
    print(f"\nThe build has {segments} segments, and {size_of(library) / size_of(articles):.2f} of the size.")


def run_task(job: str, number: int) -> str:
    task = _native.Task(job)
    task.run(number, native_options({"threads": 1}))
    return task.finish()


def make_segments(articles: Path, library: Path, segments: int) -> tuple[float, float, int]:
    """The seconds to plan and to commit, and this process's peak of resident MiB."""
    options = native_options({})
    job = _native.Job(str(library), options)
    size = size_of(articles) // segments + 1
    planning, (tasks, _, _) = timed(
        lambda: job.plan_addition([(None, (str(articles), None))], options, 1, size)
    )
    with ProcessPoolExecutor() as pool:
        outputs = list(pool.map(partial(run_task, job.path), range(tasks), chunksize=100))
    committing = timed(lambda: job.commit(outputs))[0]
    return planning, committing, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10


def many_segments(spark: SparkSession, home: Path) -> None:
    library = home / "many"
    shutil.rmtree(library, ignore_errors=True)
    with ProcessPoolExecutor(1) as pool:
        planning, committing, peak = pool.submit(make_segments, home / "articles", library, SEGMENTS).result()
    segments = len(list(library.glob("*.head")))
    heading(f"A collection of {segments:,} segments", "Work", "Time", "Resident MiB")
    row(f"Plan a job for {ARTICLES:,} files", f"{planning:.2f} s", "")
    row("Commit it", f"{committing:.2f} s", str(peak))
    new = home / "new.xml"
    new.write_text(f"<article><p>{PHRASE}</p></article>")
    for work, *arguments in [
        ("Open it and extract one document", "extract", str(library), "20/20000.xml"),
        ("The first hit of a phrase", "search", str(library), f'"{PHRASE}"', "--limit", "1"),
        ("All its hits", "search", str(library), f'"{PHRASE}"'),
        ("The ten best paragraphs", "search", str(library), "--rank", PHRASE),
        ("Add one document", "collection", "add", str(library), str(new)),
    ]:
        seconds, memory = command(*arguments)
        row(work, f"{seconds:.2f} s", str(memory))
    row("All the hits on Spark", f"{ask(partial(by_xcde, spark, library))[0]:.1f} s", "")
    compacting = timed(lambda: xcde.spark.compact(spark, library))[0]
    row(f"Compact it on Spark, to {len(list(library.glob('*.head')))} segments", f"{compacting:.0f} s", "")
    shutil.rmtree(library)


def many_documents(home: Path) -> None:
    """What the driver pays for each document, which tiny ones show as well as any."""
    heading("The driver of a job", "Documents", "Plan", "Commit", "Resident MiB")
    for count in TINY_DOCUMENTS:
        with tempfile.TemporaryDirectory(dir=home) as folder:
            for number in range(count):
                path = Path(folder, "articles", f"{number // 1000:03}", f"{number:07}.xml")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(f"<article>{number:07}</article>")
            with ProcessPoolExecutor(1) as pool:
                work = pool.submit(
                    make_segments, Path(folder, "articles"), Path(folder, "library"), count // PER_SEGMENT
                )
                planning, committing, peak = work.result()
        row(f"{count:,}", f"{planning:.2f} s", f"{committing:.2f} s", str(peak))


def main() -> None:
    home = Path(sys.argv[1]).absolute()
    if not (home / "articles").exists():
        write_articles(home / "new-articles")
        os.rename(home / "new-articles", home / "articles")
    with cluster.Cluster(home) as started:
        spark = cluster.session(started.url, home, jvm="-Djava.net.preferIPv4Stack=true")
        xcde.spark.register(spark)
        # This starts the executors and their Python, which is not to be timed.
        shutil.rmtree(home / "first", ignore_errors=True)
        xcde.spark.build(spark, home / "articles/00", home / "first")
        by_xcde(spark, home / "first").collect()
        by_spark(spark, home / "articles/00").collect()
        beside_peers(spark, home)
        many_segments(spark, home)
        spark.stop()
    many_documents(home)


if __name__ == "__main__":
    main()
