"""Save changes only what it must, and what it saves comes back with the same command."""

import codecs
from pathlib import Path

import pytest

from edgethresh.errors import EdgethreshError
from edgethresh.service.reload import saving
from edgethresh.service.reload.configuration import Configuration

COMMENTED = """\
# The front camera
fps = 15
Method = 'Sauvola'   # for the labels
window   =   41      # twice a stroke
k = 2.5e-1  # größer
min-area = 9 # dust
roi = [
  8,    # past the frame
  4, 40,
  30,   # above the bumper
]
smooth = "none"

# White tape
invert = true  # at night
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("STATE_DIRECTORY", "EDGETHRESH_TOKEN"):
        monkeypatch.delenv(name, raising=False)


class Run:
    def __init__(self, path=None, **flags):
        self.configuration = Configuration(path, flags)
        untuned = self.configuration.load()
        self.config = self.configuration.with_saved_tuning(untuned)
        self.configuration.adopt(untuned, self.config)
        self.tuning = saving.without_defaults(saving.tuning_in_config(self.config))

    def save(self, **changes):
        self.tuning = {key: value for key, value in (self.tuning | changes).items() if value is not None}
        return self.configuration.save(self.tuning)


def config_file(content):
    path = Path("front.toml")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def after_saving(content, **changes):
    run = Run(path := config_file(content))
    run.save(**changes)
    assert Run(path).tuning == run.tuning
    return path.read_bytes() if isinstance(content, bytes) else path.read_text()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (b"", "utf-16-le"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_only_the_changed_values_change_however_the_file_was_saved(mark, encoding, line_end):
    def as_saved(text):
        return mark + text.replace("'Sauvola'", "\u201cSauvola\u201d").replace("\n", line_end).encode(
            encoding
        )

    expected = COMMENTED.replace("41", "51").replace("4, 40", "4, 44") + "keep = 2\n"
    assert after_saving(as_saved(COMMENTED), window=51, roi=(8, 4, 44, 30), keep=2) == as_saved(expected)


def test_a_save_with_no_change_leaves_the_file_untouched():
    path = config_file("invert = true")
    before = path.stat()
    Run(path).save()
    assert (path.stat().st_ino, path.read_text()) == (before.st_ino, "invert = true")


def test_the_comments_of_dropped_keys_survive():
    saved = after_saving(COMMENTED, method="otsu", window=None, k=None, invert=None, roi=None)
    assert saved == (
        COMMENTED.replace("'Sauvola'", "'otsu'")
        .replace("window ", "# window ")
        .replace("k = ", "# k = ")
        .replace("roi = [\n  8", "# roi = [\n#   8")
        .replace("  4, 40,\n  30", "#   4, 40,\n#   30")
        .replace("\n]", "\n# ]")
        .replace("true", "false")
    )


@pytest.mark.parametrize(
    ("text", "changes", "expected"),
    [
        ("", {"keep": 1}, "keep = 1\n"),
        ("# Empty", {"keep": 1}, "# Empty\nkeep = 1"),
        ("keep = 1\nfps = 5", {"keep": None, "invert": True}, "fps = 5\ninvert = true"),
        ("roi = '1,2,3,4' # a", {"roi": (1, 2, 3, 5)}, "roi = [1, 2, 3, 5] # a"),
        ("colour = 'red' # a", {"colour": ("#102030",)}, 'colour = ["#102030"] # a'),
        ("measure = [ # a\n'line']", {"measure": ("blobs", "line")}, '# a\nmeasure = ["blobs", "line"]'),
        ('"min area" = 4\noutput = "a#[b/"\n', {"min_area": 5}, '"min area" = 5\noutput = "a#[b/"\n'),
        ("colour = 'red'\n", {"method": "auto"}, "colour = 'red'\nmethod = \"auto\"\n"),
        ("made_for = ''\n[tuning]\nkeep = 1\n", {"keep": 2}, "made_for = ''\n[tuning]\nkeep = 2\n"),
    ],
)
def test_keys_are_added_removed_and_respelt(text, changes, expected):
    assert after_saving(text, **changes) == expected


@pytest.mark.parametrize("is_installed", [False, True])
def test_an_edit_by_hand_stays_through_every_save(tmp_path, monkeypatch, is_installed):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path) if is_installed else "")
    run = Run(path := config_file("method = 'mean'\nwindow = 41\n"))
    path.write_text("method = 'mean'\nwindow = 61\nrotate = 180\n")
    message = run.save(window=51)
    assert "edit of rotate stays" in message and "edit of window gave way" in message
    run.save(keep=1)
    assert "rotate = 180" in path.read_text()
    assert Run(path).tuning == {"method": "mean", "window": 51, "rotate": 180, "keep": 1}


@pytest.mark.parametrize("edit", ["c = 5", "windw = 5", "c = "])
def test_an_edit_that_cannot_go_with_the_tuning_stops_the_save(edit):
    run = Run(path := config_file("method = 'mean'\n"))
    path.write_text(text := f"method = 'mean'\n{edit}\n")
    with pytest.raises(EdgethreshError, match=r"Nothing was saved, because front\.toml has changed"):
        run.save(method="otsu")
    assert path.read_text() == text


@pytest.mark.parametrize("has_file", [False, True])
@pytest.mark.parametrize(
    ("flags", "changes"),
    [
        ({}, {"window": 51}),
        ({"window": 21}, {"window": 51}),
        ({"invert": True}, {"invert": None}),
        ({"window": 21}, {"method": "otsu", "window": None}),
        ({"method": "sauvola", "k": 0.3}, {"method": "bernsen", "k": None}),
    ],
)
def test_it_comes_back_with_the_same_command(has_file, flags, changes):
    path, flags = (config_file("method = 'mean'"), flags) if has_file else (None, {"method": "mean"} | flags)
    run = Run(path, **flags)
    for more in (changes, {"keep": 2}):
        run.save(**more)
        assert Run(path, **flags).tuning == run.tuning


def test_with_no_config_there_is_one_file_and_the_later_change_wins(caplog):
    caplog.set_level("INFO")
    run = Run(source="demo")
    for keep in (1, 2):
        run.save(keep=keep)
    assert [path.name for path in Path().iterdir()] == ["edgethresh.tuning.toml"]
    assert Run(source="picam").tuning == {"method": "auto"}
    assert Run(source="demo").tuning == {"method": "auto", "keep": 2}
    assert "Using the tuning saved in edgethresh.tuning.toml" in caplog.text
    assert Run(source="demo", invert=True).tuning == {"method": "auto", "invert": True}
    assert [path.name for path in Path().iterdir()] == ["edgethresh.tuning.toml.old"]


def test_another_sources_tuning_is_set_aside_and_not_overwritten():
    Run(source="demo").save(keep=7)
    Run(source="picam").save(keep=1)
    assert "keep = 7" in Path("edgethresh.tuning.toml.old").read_text()


def test_the_message_and_the_command_remind_of_a_token_without_showing_it():
    run = Run(source="demo", http="8080", token="s3cret")
    message, command = run.save(), saving.command_for(run.config, run.config.recipe, False)
    assert "the same token" in message and command.startswith("EDGETHRESH_TOKEN=YOUR_TOKEN edgethresh run")
    assert "s3cret" not in message + command + Path("edgethresh.tuning.toml").read_text()
