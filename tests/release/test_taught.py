"""A recipe that a release taught opens whole, and gives the masks that it gave."""

import json

import pytest

import edgethresh as et
from tests.release import taught
from tests.release.releases import releases_with


@pytest.mark.parametrize("name", taught.LESSONS)
@pytest.mark.parametrize("release", releases_with("taught"), ids=lambda folder: folder.name)
def test_a_taught_recipe_keeps_its_settings_and_masks(release, recorded, name):
    path = release / f"taught-{name}.toml"
    recipe = json.loads(path.with_suffix(".json").read_text())
    opened = et.Binarizer(config=path).recipe
    assert json.loads(json.dumps({"method": opened.method.name, **opened.given})) == recipe
    assert taught.checksums(name, config=path) == taught.checksums(name, **recipe)
    if recipe["method"] not in ("auto", "colour"):  # these two have no fixed formula, and may be corrected
        assert taught.checksums(name, **recipe) == recorded["taught"][name]
