"""The manual's commands and programs, run as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"(?:as `([\w.]+)`:\n\n)?```(\w*)\n(.*?)```", re.DOTALL)


def shell(line, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    ended = subprocess.run(
        line, shell=True, cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def without_numbers(text):
    """Figures may differ with the versions of the packages."""
    return " ".join(re.sub(r"\d[\d.,]*(e[-+]\d+)?", "0", text).split())


@pytest.mark.parametrize(("page", "reports"), [("README.md", 1), ("docs/tutorial.md", 7)])
def test_a_pages_commands_print_what_it_shows(page, reports, tmp_path):
    if page == "README.md":
        shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("outputs"))
    for name, language, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if name:
            (tmp_path / name).write_text(text)
        for command, *shown in (step.splitlines() for step in text.split("$ ")[1:] if language == "console"):
            printed = without_numbers(shell(command, tmp_path))
            assert [line for line in shown if line != "..." and without_numbers(line) not in printed] == [], printed
    assert len(list(tmp_path.rglob("report.html"))) == reports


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
