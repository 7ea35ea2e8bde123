"""The manual's links lead somewhere, its examples run, and it leaves nothing offered out."""

import re
from pathlib import Path

import pytest

import upstroke
from clinician_app.cli import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor


def test_the_python_examples_run():
    examples = [
        example
        for page in PAGES
        for example in re.findall(r"```python\n(.*?)```", text_of(page), re.DOTALL)
        if "upstroke.simulate(" in example
    ]
    assert examples
    for example in examples:
        exec(example, {})


def test_the_readme_leads_to_every_page():
    readme = text_of(ROOT / "README.md")
    pages = [page.relative_to(ROOT).as_posix() for page in PAGES if page.name != "README.md"]
    assert [page for page in pages if f"({page})" not in readme] == []


def test_every_command_and_offered_name_is_there():
    commands = text_of(ROOT / "docs/research/command-line.md")
    names = text_of(ROOT / "docs/research/python.md")
    assert [name for name in COMMANDS if f"`upstroke {name}`" not in commands] == []
    assert [name for name in upstroke.__all__ if f"`{name}`" not in names] == ["__version__"]
