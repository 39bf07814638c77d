"""Hunts for slow paths: every axis, function, query form and output form, on every corpus.

Usage: cliffs.py XCDE WORK CORPUS...

A corpus is a folder or a file. Each is cut to about a megabyte, and is indexed in three layouts, at that
size and at ten times it.
The script prints the cases that take longer than xmllint does on the plain files, those that grow faster
than their input and output, and the slowest.
"""

import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

SAMPLE_BYTES = 1_000_000
GROWTH = 10
# Times vary, and a larger index fits the processor's caches less well.
GROWTH_TOLERANCE = 2.0
TIME_LIMIT = 10.0
SLOWEST_SHOWN = 15

AXES = [
    "child", "descendant", "descendant-or-self", "parent", "ancestor", "ancestor-or-self", "self",
    "following", "preceding", "following-sibling", "preceding-sibling",
]  # fmt: skip
# {e} is the commonest element, {b} the one with most text, and {a} the commonest attribute.
# {w} and {v} are the commonest words, and {p} is the first letter of one.
STANDARD = [
    "//*",
    "//node()",
    "//text()",
    "//@*",
    "//comment()",
    "//{e}/namespace::*",
    "//*/@{a}",
    "//*[@{a}]",
    "//*[@{a} > 10]",
    "//*[@* = '1']",
    "//*[not(*)]",
    "//*[1]",
    "//*[last()]",
    "//*[position() mod 2 = 0]",
    "//{e} | //{b}",
    "//*//*",
    "//*[count(*) > 3]",
    "//*[count(.//*) > 3]",
    "//*[count(ancestor::*) > 5]",
    "//{e}[count(preceding-sibling::*) = 2]",
    "//*[. = '{w}']",
    "//*[contains(., '{w}')]",
    "//text()[contains(., '{w}')]",
    "//{b}[contains(., 'e')]",
    "//*[starts-with(@{a}, 'a')]",
    "//*[contains(@{a}, '1')]",
    "//{b}[string-length() > 40]",
    "//*[string-length() > 40]",
    "//text()[normalize-space()]",
    "//{b}[translate(., 'abc', 'ABC') = .]",
    "//{b}[substring(., 2, 1) = 'a']",
    "//{b}[substring-before(., ' ') = substring-after(., ' ')]",
    "//*[concat(@{a}, 'x') = '1x']",
    "//*[name() = '{e}']",
    "//*[local-name() = '{e}']",
    "//*[namespace-uri() = '']",
    "//*[lang('la')]",
    "//text()[lang('en')]",
    "id(//@{a})",
    "//*[number(@{a}) = floor(@{a})]",
    "//*[sum(*/@{a}) > 1]",
    "//*[@{a} = ../@{a}]",
    "//*[@{a} = //{b}/@{a}]",
    "//{e}[name(..) = '{b}']",
    "//{e}[name(following-sibling::*[1]) = name()]",
    "//{e}[.. = .]",
    "//*[text() = '{w}']",
    "//{e}[contains(ancestor::*[@{a}][1]/@{a}, '1')]",
    "//{e}[string(preceding::{b}[1]/@{a})]",
    "(//{e})[last()]",
]
EXTENDED = [
    "//{b}[matches(., '[a-e]{{4}}')]",
    "//{b}[ends-with(lower-case(.), 'e')]",
    "//{b}/tokenize(., ' ')",
    "//{b}/replace(upper-case(.), 'A', 'b')",
    "distinct-values(//@{a})",
    "//{b}/string-join(.//text(), '|')",
    "//*[ft:contains(., '{w}')]",
    "//{b}[ft:query(., '{p}* OR {v}')]",
    "//{b}[ft:near(., '{w} {v}', 5)]",
    "//{b}[ft:query(., '{w}~1')]",
    "//{e}/next::*",
    "//{e}/previous-sibling::*",
    "//*[if (@{a}) then exists(*) else empty(*)]",
]
XPATH_FORMS = [
    ["//{b}"],
    ["//{e}"],
    ["//text()"],
    ["//@*"],
    ["/*"],
    ["//{b}", "--text"],
    ["//{e}", "--format", "jsonl"],
    ["//{e}", "--kwic"],
    ["//{e}", "--column", "a=@{a}", "--column", "t=.", "--column", "n=count(*)"],
    ["//{e}", "--column", "up=name(..)", "--column", "top=ancestor::*[@{a}][1]/@{a}"],
    ["//{e}", "--column", "next=following-sibling::*[1]/@{a}", "--column", "back=preceding::{b}[1]/@{a}"],
]
SEARCHES = [
    ["{w}"],
    ["{w}", "--format", "csv"],
    ["{w}", "--format", "jsonl"],
    ["{w}", "--snippets"],
    ["{w}", "--count-by", "doc"],
    ["{w}", "--format", "csv", "--field", "up=ancestor::*[@{a}][1]/@{a}"],
    ["{w}", "--rank"],
    ["{w}", "--sort", "right"],
    ["{w}", "--group-by", "right"],
    ["{w}", "--collocates"],
    ["{w}", "--sample", "50"],
    ["{p}*"],
    ["*{p}*", "--count"],
    ["/.*/", "--count"],
    ["{w}~2", "--count"],
    ['"{w} {v}"'],
    ['"{w}, {p}*"'],
    ["{w} {v}"],
    ["{w} AND {v}"],
    ["{w} -{v}"],
    ["{w} OR {v}", "--in", "{b}"],
    ["{w}", "--not-in", "{e}"],
    ["{w}", "--stem", "en"],
    ["--cql", '"{w}" []{{0,2}} "{v}"'],
    ["--cql", "[] within <{b}/>", "--count"],
    ["--tag", "{e}", "--kwic"],
    ["--tag", "{e}", "--snippets"],
    ["--tag", "--xml_regexp", ".*", "--withattr", "{a}", "--tag", "{e}", "--count"],
]


@dataclass
class Case:
    command: str
    arguments: list[str]
    # The same for xmllint, if it can be asked.
    standard: str | None = None


@dataclass
class Run:
    seconds: float
    output_bytes: int


def run(line: list[str], work: Path, limit: float = TIME_LIMIT) -> Run:
    output = work / "output"
    with output.open("wb") as out:
        start = time.perf_counter()
        with subprocess.Popen(
            ["timeout", str(limit), *line], stdout=out, stderr=subprocess.DEVNULL
        ) as process:
            status = process.wait()
        seconds = time.perf_counter() - start
    if status == 2 and line[0] != "xmllint":
        sys.exit(f"failed: {line}")
    return Run(seconds, output.stat().st_size)


def sample(corpus: Path) -> list[etree._Element]:
    """The roots of its first documents. One that is too large loses the end of its largest elements."""
    roots: list[etree._Element] = []
    room = SAMPLE_BYTES
    paths = [corpus] if corpus.is_file() else corpus.rglob("*")
    for path in sorted(path for path in paths if path.suffix in (".xml", ".nxml")):
        root = etree.parse(path, etree.XMLParser(recover=True, collect_ids=False)).getroot()
        etree.strip_elements(root, etree.Entity, with_tail=False)
        while (size := len(etree.tostring(root))) > 2 * SAMPLE_BYTES:
            for element in list(root.iter()):
                if len(element) > 8 and len(etree.tostring(element)) > size // 20:
                    del element[len(element) * 2 // 3 :]
        roots.append(root)
        room -= size
        if room <= 0:
            break
    return roots


def names(roots: list[etree._Element]) -> dict[str, str]:
    elements: Counter[str] = Counter()
    texts: Counter[str] = Counter()
    attributes: Counter[str] = Counter()
    words: Counter[str] = Counter()
    for element in (element for root in roots for element in root.iter(etree.Element)):
        name = etree.QName(element).localname
        elements[name] += 1
        texts[name] += len((element.text or "").strip())
        attributes.update(str(key) for key in element.attrib if not str(key).startswith("{"))
        words.update(re.findall(r"\w{3,}", f"{element.text or ''} {element.get('CONTENT', '')}".lower()))
    [(first, _), (second, _)] = words.most_common(2)
    commonest = {
        key: counts.most_common(1)[0][0] for key, counts in (("e", elements), ("b", texts), ("a", attributes))
    }
    return {**commonest, "w": first, "v": second, "p": first[0]}


def cases(found: dict[str, str]) -> Iterator[Case]:
    # The joined documents have their namespace below the root, and xmllint has no way to bind one.
    ours = {**found, "e": f"*:{found['e']}", "b": f"*:{found['b']}"}
    theirs = {**found, **{key: f"*[local-name() = '{found[key]}']" for key in "eb"}}

    def filled(template: str, values: dict[str, str]) -> str:
        return re.sub(r"'\{[eb]\}'", lambda quoted: quoted[0].format(**found), template).format(**values)

    steps = [
        f"//{{e}}{form.format(axis)}" for axis in AXES for form in ("/{}::*", "/{}::*[1]", "[{}::{{b}}]")
    ]
    for template in steps + STANDARD:
        yield Case("xpath", [filled(template, ours), "--count"], f"count({filled(template, theirs)})")
    for template in EXTENDED:
        yield Case("xpath", [filled(template, ours), "--count"])
    for form in XPATH_FORMS:
        yield Case(
            "xpath",
            [filled(part, ours) for part in form],
            filled(form[0], theirs) if len(form) == 1 else None,
        )
    for search in SEARCHES:
        yield Case("search", [part.format(**found) for part in search])


def lay_out(xcde: str, roots: list[etree._Element], folder: Path, copies: int) -> list[str]:
    """Makes the three indexes in a folder, and gives the plain files."""
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "plain").mkdir(parents=True)
    texts = [etree.tostring(root, encoding="utf-8") for root in roots] * copies
    files = [folder / "plain" / f"{number:05}.xml" for number in range(len(texts))]
    for path, text in zip(files, texts, strict=True):
        path.write_bytes(text)
    # The root is that of the corpus, which so keeps its word rules.
    joined = etree.Element(roots[0].tag, nsmap=roots[0].nsmap)  # type: ignore[arg-type]
    joined.text = "TEXTS"
    # It is written as some programs write, with character references and single quotes.
    plain = b"".join(etree.tostring(root) for root in roots)
    restyled = re.sub(rb"<[^<>']*>", lambda tag: tag[0].replace(b'"', b"'"), plain)
    (folder / "joined.xml").write_bytes(etree.tostring(joined).replace(b"TEXTS", restyled * copies))
    for line in ("collection add collection plain", "build -o separate plain", "build -o joined joined.xml"):
        subprocess.run([xcde, *line.split()], cwd=folder, check=True, capture_output=True)
    return [str(path) for path in files]


def hunt(xcde: str, corpus: Path, work: Path) -> Iterator[tuple[float, str, str]]:
    """The time of each case at the larger size, what it is, and what is wrong with it."""
    roots = sample(corpus)
    lay_out(xcde, roots, work / "small", 1)
    files = lay_out(xcde, roots, work / "large", GROWTH)
    parsing = run(["xmllint", "--noout", *files], work).seconds
    for case in cases(names(roots)):
        for layout in ("collection", "separate", "joined"):
            large_line, small_line = (
                [xcde, case.command, str(work / size / layout), *case.arguments]
                for size in ("large", "small")
            )
            large = run(large_line, work)
            faults = []
            # What is quicker than parsing is no cliff, and xmllint does parse.
            if large.seconds > parsing:
                small = run(small_line, work)
                growth = large.seconds / small.seconds
                if growth > GROWTH_TOLERANCE * max(GROWTH, large.output_bytes / max(small.output_bytes, 1)):
                    faults.append(f"grows × {growth:.0f}")
                if case.standard:
                    plain = [str(work / "large/joined.xml")] if layout == "joined" else files
                    peer = run(["xmllint", "--xpath", case.standard, *plain], work, 2 * large.seconds)
                    ours = (
                        min(large.seconds, run(large_line, work).seconds)
                        if large.seconds > peer.seconds
                        else 0
                    )
                    if ours > peer.seconds:
                        faults.append(f"{ours / peer.seconds:.1f} × xmllint")
            if large.seconds >= TIME_LIMIT:
                faults.append("stopped")
            what = " ".join(case.arguments).replace("|", "\\|")
            yield (
                large.seconds,
                f"{corpus.name} | {layout} | `{case.command} {what}` | {large.seconds / parsing:.1f}",
                ", ".join(faults),
            )


def main() -> None:
    xcde, work, *corpora = sys.argv[1:]
    print("| Seconds | Corpus | Layout | Case | Times xmllint's parsing | Fault |\n|---|---|---|---|---|---|")
    results = []
    for corpus in corpora:
        for seconds, what, faults in hunt(xcde, Path(corpus), Path(work).resolve()):
            results.append((seconds, what, faults))
            if faults:
                print(f"| {seconds:.2f} | {what} | {faults} |", flush=True)
    sound = [result for result in results if not result[2]]
    for seconds, what, _ in sorted(sound, reverse=True)[:SLOWEST_SHOWN]:
        print(f"| {seconds:.2f} | {what} | |")
    print(f"\n{len(results) - len(sound)} of {len(results)} cases have a fault.")


if __name__ == "__main__":
    main()
