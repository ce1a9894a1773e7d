"""Programs written against a release go on working."""

import pytest

import edgethresh as et
from tests.release import interface, masks
from tests.release.comparing import losses
from tests.release.releases import RELEASES, recorded_in


def test_python_names_keep_their_arguments(recorded):
    now = interface.python_names()
    for described in (*now.values(), *recorded["python"].values()):
        # None lets other settings choose the method. With none of those, it is the one that it was.
        if (method := described.get("arguments", {}).get("method", {})).get("default") == "None":
            method["default"] = repr(et.Binarizer().recipe.method.name)
    assert losses(recorded["python"], now) == []


def test_no_call_needs_a_new_argument(recorded):
    for name, now in interface.python_names().items():
        before = recorded["python"].get(name, now).get("arguments", {})
        added = [argument for key, argument in now.get("arguments", {}).items() if key not in before]
        assert all(a["default"] != "required" or "VAR" in str(a["place"]) for a in added), name


def test_commands_keep_their_flags(recorded):
    assert losses(recorded["flags"], interface.flags()) == []


def test_routes_keep_their_answers(recorded, tmp_path):
    assert losses(recorded["routes"], interface.routes(tmp_path)) == []


@pytest.mark.parametrize("case", masks.CASES)
def test_masks_are_the_same(case):
    releases = [recorded["masks"] for recorded in map(recorded_in, RELEASES) if case in recorded["masks"]]
    assert releases, "a case guards nothing until a release has recorded it"
    assert [masks.checksums(case)] * len(releases) == [checksums[case] for checksums in releases]


@pytest.mark.parametrize(
    ("new", "count"),
    [
        ({"a": {"b": 1, "new": 2}, "names": ["w", "x"], "box": [1, 2]}, 0),
        ({"a": {"b": 2}, "names": ["x"], "box": [1, 2]}, 1),
        ({"a": {}, "names": ["w"], "box": [1, 2, 3]}, 3),
    ],
)
def test_the_guard_passes_additions_and_nothing_else(new, count):
    assert len(losses({"a": {"b": 1}, "names": ["x"], "box": [1, 2]}, new)) == count
