"""Tests `edgethresh methods`."""

import pytest

from edgethresh.methods.catalogue import METHODS
from tests.cli.file_command_helpers import edgethresh


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("method", METHODS.values(), ids=list(METHODS))
def test_a_method_is_listed_and_explained(method):
    listing, page = squeezed(edgethresh("methods")), squeezed(edgethresh("methods", method.name))
    for words in (method.name, *method.aliases, method.use, *(p.flag for p in method.parameters)):
        assert squeezed(words) in listing
        assert squeezed(words) in page
    assert all(squeezed(parameter.help) in page for parameter in method.parameters)


def test_an_unknown_name_gets_a_suggestion():
    assert "'sauvola'" in edgethresh("methods", "savola", status=2)
