"""The tests run on the installed wheel. Those of real corpora need XCDE_SUITES."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import xcde

ROOT = Path(__file__).parents[2]
EDITIONS = ["alto", "eebo", "eltec-slv", "isicily", "jats", "morphhb", "perseus", "uslm"]


def run(*arguments, **options):
    program = Path(sys.executable).with_name("xcde")
    return subprocess.run([program, *map(str, arguments)], capture_output=True, check=False, **options)


def records(*arguments):
    """What the command prints as JSON lines."""
    done = run(*arguments, "--format", "jsonl")
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", "examples", ignore=shutil.ignore_patterns("*.xml.*"))
    shutil.copytree(ROOT / "tests/samples", "tests/samples", ignore=shutil.ignore_patterns("*.xml.*"))


@pytest.fixture
def corpus():
    return xcde.index("examples", "library")


@pytest.fixture(scope="session")
def suites():
    if "XCDE_SUITES" not in os.environ:
        pytest.skip("XCDE_SUITES is not set")
    return Path(os.environ["XCDE_SUITES"])


@pytest.fixture(scope="session")
def collection_of(suites, tmp_path_factory):
    """The folder of an edition's collection, which is made once."""
    home = tmp_path_factory.mktemp("editions")

    def folder(name):
        if not (home / name).exists():
            assert run("collection", "add", home / name, suites / "corpora" / name).returncode == 0
        return home / name

    return folder


@pytest.fixture(scope="session")
def numbers(tmp_path_factory):
    """20,000 elements with a word each, on which some queries take hours."""
    xml = "<r>" + "".join(f"<w>word{number} </w>" for number in range(20_000)) + "</r>"
    return xcde.index({"numbers.xml": xml.encode()}, tmp_path_factory.mktemp("numbers"))
