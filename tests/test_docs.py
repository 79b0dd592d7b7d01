"""The manual's examples run. A block that begins with a file's name in a comment is saved under that name."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from tests.runner.lab import require_programs

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("page", ["studies", "clusters", "extending"])
def test_examples_run(lab, page):
    run_examples(lab, ROOT / "docs" / f"{page}.md")


def run_examples(lab, page):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.S | re.M)
    assert blocks
    for language, text in blocks:
        if name := re.match(r"(?:#|//) (\S+\.\w+)\n", text):
            (lab.folder / name[1]).parent.mkdir(parents=True, exist_ok=True)
            (lab.folder / name[1]).write_text(text)
        elif language == "python":
            lab.spawn([sys.executable, "-c", text]).ends()
        elif text.startswith("cc "):
            require_programs("cc")
            lab.spawn(shlex.split(text)).ends()
        else:
            assert lab.run(*shlex.split(text)[1:]).warnings == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings]
