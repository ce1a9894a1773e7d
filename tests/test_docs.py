"""The docs' examples run, their links and flags exist, and they name every setting.

tests/guides runs the commands of the README and the guides.
"""

import doctest
import re
import shlex
from pathlib import Path

import click
import pytest

import edgethresh as et
from edgethresh.cli.main import COMMANDS, cli
from edgethresh.methods.catalogue import METHODS
from edgethresh.pipeline import binarizer, stills
from edgethresh.pipeline.recipe import settings_of
from tests.guides.transcripts import blocks

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
LIBRARY = (ROOT / "docs" / "python.md").read_text("utf-8")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.mark.parametrize("module", [binarizer, stills])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


def test_the_library_pages_examples_run(capsys):
    (_, first), (_, printed), *others = blocks(LIBRARY)
    exec(first, {})
    assert capsys.readouterr().out == printed
    for _, code in others:
        if "picam" not in code:
            exec(code, {})
    assert capsys.readouterr().out == "(480, 640)\n(960, 1280)\n"


def test_the_library_page_names_every_export_and_shared_setting():
    shared = settings_of(METHODS["otsu"]).keys() - {"classes"}
    assert [name for name in (*et.__all__, *shared) if f"`{name}" not in LIBRARY] == []


def anchors_of(page):
    """Returns the anchor that GitHub gives each heading."""
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_files_and_headings(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


@each_page
def test_the_commands_that_need_hardware_at_least_parse(page):
    parent = click.Context(cli, **cli.context_settings)
    shell = "".join(text for language, text in blocks(page.read_text("utf-8")) if language == "sh")
    for line in re.findall(r"^(?:sudo )?edgethresh ([^|\n]+)", shell.replace("\\\n", ""), re.MULTILINE):
        name, *words = shlex.split(line, comments=True)
        cli.get_command(parent, name).make_context(name, words, parent)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.parent.name == "guides"], ids=lambda page: page.name
)
def test_the_flags_that_a_guide_suggests_exist(page):
    commands = [cli.get_command(click.Context(cli), name) for name in COMMANDS]
    flags = {flag for command in commands for option in command.params for flag in option.opts}
    assert set(re.findall(r"(?<=[ `])--[a-z-]+", page.read_text("utf-8"))) - flags == set()
