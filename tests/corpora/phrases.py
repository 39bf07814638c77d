"""Draws three-word phrases that cross markup from each corpus, and asks the xcde command for them."""

import argparse
import random
import re
import subprocess
import sys
import tempfile
import unicodedata
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path

from lxml import etree

from editions import EDITORIAL, MARKUP, VOCABULARIES, Reading, Vocabulary, passages

PHRASE_WORDS = 3
LEAST_SHARE = 0.99
# The exit status of a search that ran and found nothing.
NO_HIT = 1
# A build syncs thousands of files, which is slow on a disk.
IN_MEMORY = Path("/dev/shm")

# Python's \w has letters, digits and the underscore, but no marks.
MARKS = "".join(chr(code) for code in range(0x10000) if unicodedata.category(chr(code)).startswith("M"))
LETTER = r"[^\W_]"
WORD = re.compile(f"{LETTER}+(?:[{MARKUP}]*(?:{LETTER}+|[{MARKS}]+))*")
ANY_MARKUP = re.compile(f"[{MARKUP}]+")
MARKUP_IN_WORD = re.compile(f"[\\w{MARKS}][{MARKUP}]+\\w")


@dataclass(frozen=True)
class Phrase:
    document: Path
    # As it stands in its passage, with punctuation and `MARKUP`.
    stretch: str

    def words(self) -> str:
        return ANY_MARKUP.sub("", " ".join(WORD.findall(self.stretch)))

    def is_hard(self) -> bool:
        """Whether there is more to it than tags between its words."""
        return EDITORIAL in self.stretch or MARKUP_IN_WORD.search(self.stretch) is not None

    def shown(self) -> str:
        """With a bar for markup."""
        return " ".join(ANY_MARKUP.sub("|", self.stretch).split())


@dataclass(frozen=True)
class Outcome:
    corpus: str
    reading: Reading
    drawn: int
    misses: list[Phrase]

    def share(self) -> float:
        return 1 - len(self.misses) / self.drawn

    def report(self) -> None:
        print(f"{self.corpus:10} {self.reading.value} {self.share():7.1%} of {self.drawn}")
        for miss in self.misses:
            print(f"    missed in {miss.document}: {miss.shown()}")


def crossing_markup(passage: str) -> list[str]:
    """Each stretch of three words that has markup among them or inside one of them."""
    if not ANY_MARKUP.search(passage):
        return []
    words = list(WORD.finditer(passage))
    ends = zip(words, words[PHRASE_WORDS - 1 :], strict=False)
    stretches = (passage[first.start() : last.end()] for first, last in ends)
    return [stretch for stretch in stretches if ANY_MARKUP.search(stretch)]


def all_phrases(corpus: Path, vocabulary: Vocabulary) -> dict[Reading, list[Phrase]]:
    parser = etree.XMLParser(collect_ids=False)
    phrases: dict[Reading, list[Phrase]] = {reading: [] for reading in Reading}
    for path in sorted(corpus.rglob("*.xml")):
        root = etree.parse(path, parser).getroot()
        document = path.relative_to(corpus)
        for reading in Reading:
            for passage in passages(root, vocabulary, reading):
                phrases[reading] += [Phrase(document, stretch) for stretch in crossing_markup(passage)]
    return phrases


def draw(phrases: list[Phrase], count: int, seed: str) -> list[Phrase]:
    """Half are hard ones if there are enough, since in most corpora a blind draw would have almost none."""
    generator = random.Random(seed)
    hard: list[Phrase] = []
    rest: list[Phrase] = []
    for phrase in generator.sample(phrases, len(phrases)):
        (hard if len(hard) < count // 2 and phrase.is_hard() else rest).append(phrase)
    return (hard + rest)[:count]


def is_found(xcde: Path, indexes: Path, phrase: Phrase) -> bool:
    command = [str(xcde), "search", str(indexes / phrase.document), "--phrase", phrase.words()]
    search = subprocess.run(command, capture_output=True, text=True, check=False)
    if search.returncode not in {0, NO_HIT}:
        raise RuntimeError(f"{command} failed: {search.stderr}")
    return search.returncode == 0


def check_corpus(xcde: Path, count: int, seed: int, corpus: Path) -> list[Outcome]:
    outcomes = []
    with tempfile.TemporaryDirectory(dir=IN_MEMORY if IN_MEMORY.is_dir() else None) as folder:
        indexes = Path(folder)
        # In an empty folder, no configuration file is picked up.
        subprocess.run(
            [xcde, "build", "-o", indexes, corpus], cwd=indexes, stdout=subprocess.DEVNULL, check=True
        )
        for reading, phrases in all_phrases(corpus, VOCABULARIES[corpus.name]).items():
            drawn = draw(phrases, count, f"{seed} {reading.value}")
            misses = [phrase for phrase in drawn if not is_found(xcde, indexes, phrase)]
            outcomes.append(Outcome(corpus.name, reading, len(drawn), misses))
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("xcde", type=Path, help="the command to test")
    parser.add_argument("corpora", type=Path, help="the folder that holds a folder for each corpus")
    parser.add_argument("--corpus", action="append", choices=VOCABULARIES, help="only this one; repeatable")
    parser.add_argument("--phrases", type=int, default=200, help="how many to draw from each reading")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    corpora = [arguments.corpora.resolve() / name for name in arguments.corpus or VOCABULARIES]
    check = partial(check_corpus, arguments.xcde.resolve(), arguments.phrases, arguments.seed)
    with ProcessPoolExecutor() as pool:
        outcomes = list(chain.from_iterable(pool.map(check, corpora)))
    for outcome in outcomes:
        outcome.report()
    if any(outcome.share() < LEAST_SHARE for outcome in outcomes):
        sys.exit(f"under {LEAST_SHARE:.0%} of the phrases of some reading were found")


if __name__ == "__main__":
    main()
