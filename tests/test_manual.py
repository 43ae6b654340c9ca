"""The manual's commands and programs, run as they are written."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

import macrorep

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:as `([\w.]+)`:\n\n)?```(\w*)\n(.*?)```", re.DOTALL)
WITH_COMMANDS = [page for page in PAGES if "```console" in page.read_text(encoding="utf-8")]
NUMBER = re.compile(r"(?<![\d.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?")
FOLDER_HASH = re.compile(r"-[0-9a-f]{10}\b")


def shell(line, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    ended = subprocess.run(
        line, shell=True, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def near(shown, printed):
    """Another processor may round otherwise, so a figure may be off by one in its last digit, or by 0.1%."""
    shown, printed = (Decimal(text.replace(",", "")) for text in (shown, printed))
    last_digit = Decimal(1).scaleb(shown.as_tuple().exponent) if shown.as_tuple().exponent else 0
    return abs(shown - printed) <= max(last_digit, abs(shown) / 1000)


def is_shown(line, printed):
    """Whether `printed` has the words and the figures of a page's `line`, in which "..." stands for any text."""
    line, printed = (" ".join(FOLDER_HASH.sub("", text).split()) for text in (line, printed))
    words = [re.escape(part).replace(re.escape("..."), ".*?") for part in NUMBER.split(line)]
    matches = re.finditer("(?=" + f"({NUMBER.pattern})".join(words) + ")", printed)
    return any(all(map(near, NUMBER.findall(line), match.groups())) for match in matches)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("wait is about 9.9, from 1,000 runs", True),
        ("wait is  about 9.8, ... 1,000 runs", True),
        ("wait is about 9.7, from 1,000 runs", False),
        ("wait is about 9.9, from 1,002 runs", False),
        ("wait is about -9.9", False),
        ("cost is about 9.9", False),
        ("5 runs", False),
    ],
)
def test_a_wrong_figure_or_word_is_noticed(line, expected):
    assert is_shown(line, "wait is about 9.9, from 1,000 runs and 15 runs") == expected


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] if page.stem == "tutorial" else []) for page in WITH_COMMANDS],
    ids=lambda page: page.name,
)
def test_a_pages_commands_print_what_it_shows(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("outputs"))
    for name, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            (tmp_path / name).write_text(text)
        for command, *shown in (step.splitlines() for step in text.split("$ ")[1:] if language == "console"):
            printed = shell(command, tmp_path)
            assert [line for line in shown if not is_shown(line, printed)] == [], printed


def test_the_api_example_runs(tmp_path):
    (tmp_path / "example.py").write_text(BLOCK.search((ROOT / "docs/api.md").read_text(encoding="utf-8"))[3])
    lower, upper = map(float, shell("python example.py", tmp_path).splitlines()[-1].split())
    assert 6 < lower < upper


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_examples_in_the_docstrings_run():
    results = doctest.testmod(macrorep._api)
    assert results.attempted and not results.failed
