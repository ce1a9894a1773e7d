"""The docs' examples run, their links lead somewhere, and they name every setting."""

import doctest
import re
from pathlib import Path

import pytest

import edgethresh as et
from edgethresh.methods.catalogue import METHODS
from edgethresh.pipeline import binarizer, stills
from edgethresh.pipeline.recipe import settings_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LIBRARY = (ROOT / "docs" / "python.md").read_text()


@pytest.mark.parametrize("module", [binarizer, stills])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_the_library_pages_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", LIBRARY, re.DOTALL)[1], {})
    assert len(capsys.readouterr().out.splitlines()) == 4


def test_the_readmes_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", PAGES[0].read_text(), re.DOTALL)[1], {})
    assert capsys.readouterr().out.count("(480, 640)") == 30


def test_the_library_page_names_every_export_and_shared_setting():
    shared = settings_of(METHODS["otsu"]).keys() - {"classes"}
    assert [name for name in (*et.__all__, *shared) if f"`{name}" not in LIBRARY] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
