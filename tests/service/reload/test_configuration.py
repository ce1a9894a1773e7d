import codecs
import re
import shlex
import shutil
from pathlib import Path

import pytest
import tomli

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.methods.catalogue import METHODS
from edgethresh.pipeline.config_file import KEYS
from edgethresh.pipeline.recipe import resolve
from edgethresh.service.reload import saving
from edgethresh.service.reload.configuration import Configuration
from edgethresh.service.settings import RECIPE_SETTINGS, make_config

SAMPLES = Path(__file__).parent / "samples"
TUNED = resolve("niblack", {"window": 51, "roi": (1, 2, 30, 40)})


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("STATE_DIRECTORY", "EDGETHRESH_TOKEN"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "front.toml"


@pytest.fixture
def load(path):
    def write_and_load(content, **flags):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Configuration(path, flags).load()

    return write_and_load


@pytest.fixture
def state(tmp_path, monkeypatch):
    (tmp_path / "state").mkdir()
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "state"))
    return tmp_path / "state"


def start(path, **flags):
    configuration = Configuration(path, flags)
    config = configuration.load()
    tuned = configuration.with_saved_tuning(config)
    configuration.adopt(config, tuned)
    return tuned


def save(path, recipe=TUNED, locked=False, **flags):
    configuration = Configuration(path, flags)
    config = configuration.load()
    configuration.adopt(config, configuration.with_saved_tuning(config))
    return configuration.save(saving.tuning_of(recipe, locked))


def test_the_first_releases_config_file_still_opens():
    config = Configuration(SAMPLES / "0.1.toml").load()
    assert config.source == "/dev/video2"
    assert config.source_settings.given == {
        "size": (1280, 720),
        "fps": 60,
        "exposure": 4.5,
        "lock_exposure": True,
    }
    assert config.recipe.method.name == "sauvola"
    assert config.recipe.given == {
        "window": 41,
        "k": 0.15,
        "roi": (0, 240, 640, 240),
        "smooth": "gaussian",
        "invert": True,
        "measure": ("centroid", "line"),
    }
    assert config.outputs == ("tcp://127.0.0.1:5556", f"{SAMPLES}/masks/")
    assert (config.overwrite, config.rotate_mb, config.frames) == (False, 500, 1000)
    assert (config.budget_ms, config.on_overrun, config.cpus, config.priority) == (12.5, "degrade", {0}, 10)
    assert config.listener == ("0.0.0.0", 8080, "only-for-this-test")


def test_the_first_releases_saved_tuning_still_applies(state):
    shutil.copy(SAMPLES / "0.1.tuning.toml", state)
    assert start(SAMPLES / "0.1.toml").recipe.given == TUNED.given


def test_the_shipped_example_is_valid_with_all_its_lines_switched_on(load):
    text = (Path(__file__).parents[3] / "deploy/edgethresh.toml").read_text()
    assert load(text).recipe.method.name == "auto"
    lines = {found[2]: found[1] for found in re.finditer(r"^# ((\w+) = .*)$", text, re.MULTILINE)}
    assert load("\n".join((lines | {"cpus": "cpus = [0]"}).values())).recipe.values["window"] == 31


def test_no_two_kinds_of_setting_share_a_name_and_methods_agree_on_what_is_tunable():
    from edgethresh.settings import of_runs as settings
    from edgethresh.settings.of_sources import SourceSettings

    others = (
        *SourceSettings.declared.values(),
        *settings.OUTPUT_SETTINGS,
        *settings.REAL_TIME_SETTINGS,
    )
    assert not {setting.name for setting in others} & RECIPE_SETTINGS.keys()
    assert len(KEYS) == len(set(KEYS))
    assert all(p.tunable == RECIPE_SETTINGS[p.name].tunable for m in METHODS.values() for p in m.parameters)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
    ],
)
def test_how_the_file_was_saved_makes_no_difference(load, mark, encoding, line_end):
    text = line_end.join(['method = "mean"', "window = 5  # größer", 'output = "/tmp/größe/"', ""])
    config = load(mark + text.encode(encoding))
    assert (config.recipe.values["window"], config.outputs) == (5, ("/tmp/größe/",))


def test_a_legacy_code_page_is_fine_in_comments_but_never_guessed_in_values(load):
    assert load("fps = 5  # größer".encode("cp1252")).source_settings.given == {"fps": 5}
    with pytest.raises(SettingError, match=r"line 1: output .* Save the file as UTF-8"):
        load('output = "größe/"'.encode("cp1252"))


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("windw = 31", "no setting 'windw'. Did you mean 'window'"),
        ("on_overun = 'skip'", "Did you mean 'on_overrun'"),
        ("window = 10", "window must be an odd number .* Try 9 or 11"),
        ("contrast = 5", "sauvola has no setting 'contrast'.*bernsen"),
        ("on_overrun = 'degarde'", "Did you mean 'degrade'"),
        ("size = '640'", "size must be 2 whole numbers"),
        ("budget_ms = nan", "budget_ms must be a number"),
        ("source = 0.5", 'source = "/dev/video0"'),
        ("output = [true]", "output must be a name"),
        ("cpus = [99999]", "cpus must be processor numbers"),
        ("http = 70000", "http must be a port"),
        ("http = '0.0.0.0:80'", "needs a token"),
        ("[camera]", "no sections"),
        ("method = 'otsu'", "method is not valid TOML. The key is set twice"),
        ("smooth = box", 'smooth is not valid TOML.* "quotes"'),
        ('output = "C:\\masks"', "Write paths with /"),
        ("k = 0,2", "k is not valid TOML.*0.5"),
    ],
)
def test_an_error_names_the_file_the_line_the_key_and_the_fix(load, path, line, advice):
    with pytest.raises(SettingError, match=f"^{re.escape(str(path))}, line 3: .*{advice}"):
        load(f"# A camera\nmethod = 'sauvola'\n{line}\n")


@pytest.mark.parametrize(
    "content", [b"\xff\xfea", b"\x89PNG\r\n\x1a\n\0\0", b"#" * 2**21, b"k=" + b"[" * 9999], ids=len
)
def test_a_file_that_is_no_config_is_refused_by_name(load, path, content):
    with pytest.raises(SettingError, match=re.escape(str(path))):
        load(content)


@pytest.mark.parametrize(
    "line", ["token = hunter2", "token = ['hunter2']", "source = rtsp://me:hunter2@host/"]
)
def test_an_error_shows_no_secret(load, line):
    with pytest.raises(SettingError) as caught:
        load(f"http = 8080\n{line}")
    assert "hunter2" not in str(caught.value)


def test_flags_override_the_file_and_are_not_blamed_on_it(load):
    text = "method = 'sauvola'\nwindow = 41\nk = 0.3\nsmooth = 'box'"
    assert load(text, window=5, smooth=None).recipe.given == {"window": 5, "k": 0.3}
    with pytest.raises(SettingError, match=r"^window must"):
        load(text, window=4)


@pytest.mark.parametrize(
    ("method", "kept"), [("otsu", {}), ("niblack", {"window": 41}), ("sauvola", {"window": 41, "k": 0.3})]
)
def test_another_method_by_flag_drops_only_what_meant_something_else(load, method, kept):
    config = load("method = 'sauvola'\nwindow = 41\nk = 0.3\ninvert = true", method=method)
    assert config.recipe.given == kept | {"invert": True}


def test_relative_paths_start_from_the_files_folder(load, tmp_path):
    config = load(
        "source = 'clip.avi'\nflat_field = 'wall.png'\noutput = ['masks/', '-', 'ipc://x', '/a.mkv']"
    )
    assert (config.source, config.recipe.values["flat_field"]) == (
        f"{tmp_path}/clip.avi",
        f"{tmp_path}/wall.png",
    )
    assert config.outputs == (f"{tmp_path}/masks/", "-", "ipc://x", "/a.mkv")
    assert load("source = 'picam:1'").source == "picam:1"


@pytest.mark.parametrize(
    ("address", "host"),
    [(80, "127.0.0.1"), (":80", "127.0.0.1"), ("localhost:80", "localhost"), ("[::1]:80", "::1")],
)
def test_loopback_needs_no_token(address, host):
    assert make_config({"http": address}).listener == (host, 80, None)


@pytest.mark.parametrize("address", ["0.0.0.0:80", "[::]:80", "robot.local:80", "127.0.0.1.example:80"])
def test_any_other_address_needs_one(address):
    with pytest.raises(SettingError, match="needs a token"):
        make_config({"http": address})
    with pytest.raises(SettingError, match="token must be"):
        make_config({"http": address, "token": ""})


def test_a_token_comes_from_the_flag_then_the_environment_then_the_file(load, monkeypatch):
    text = "http = '0.0.0.0:80'\ntoken = 'file'"
    assert load(text).listener.token == "file"
    monkeypatch.setenv("EDGETHRESH_TOKEN", "environment")
    assert load(text).listener.token == "environment"
    assert load(text, token="flag").listener.token == "flag"


def test_saved_tuning_outlives_a_restart_and_leaves_the_config_alone(path, state):
    path.write_text(text := "method = 'otsu'\nsmooth = 'box'\nthreads = 2\n")
    assert str(state) in save(path, locked=True)
    config = start(path)
    assert (config.recipe.method.name, config.recipe.given) == ("niblack", {"threads": 2, **TUNED.given})
    assert config.source_settings.given == {"lock_exposure": True}
    assert path.read_text() == text


def test_an_unrelated_edit_applies_and_keeps_saved_tuning(path, state):
    path.write_text("method = 'otsu'")
    save(path)
    path.write_text("# Now faster\nfps = 60\nmethod = 'otsu'")
    config = start(path)
    assert (config.recipe.method.name, config.source_settings.given) == ("niblack", {"fps": 60})


@pytest.mark.parametrize(
    ("edit", "flags"), [("invert = true", {}), ("size = '32x24'", {}), ("", {"invert": True})]
)
def test_a_later_edit_or_flag_wins_for_good_and_says_so(path, state, caplog, edit, flags):
    path.write_text("method = 'otsu'")
    save(path)
    path.write_text(f"method = 'otsu'\n{edit}")
    assert start(path, **flags).recipe.method.name == "otsu"
    assert "front.tuning.toml.old" in caplog.text
    assert "niblack" in (state / "front.tuning.toml.old").read_text()
    path.write_text("method = 'otsu'")
    assert start(path).recipe.method.name == "otsu"


@pytest.mark.parametrize(
    ("good", "bad"), [("version = 1", "version = 9"), ("51", "50"), ("[tuning]", "[tun")]
)
def test_unusable_saved_tuning_does_not_stop_a_start(path, state, caplog, good, bad):
    path.write_text("method = 'otsu'")
    save(path)
    saved = state / "front.tuning.toml"
    saved.write_text(bad.join(saved.read_text().rsplit(good, 1)))
    assert start(path).recipe.method.name == "otsu"
    assert "Ignoring the saved tuning" in caplog.text


def test_outside_systemd_save_updates_the_config_and_keeps_the_rest(path):
    path.write_text(
        "# Front camera\nfps = 15  # dim\nmethod = 'otsu'  # for now\nclasses = 3\nmask = 'm.png'\n"
    )
    path.chmod(0o640)
    save(path)
    assert tomli.loads(path.read_text()) == {
        "fps": 15,
        "method": "niblack",
        "window": 51,
        "roi": [1, 2, 30, 40],
    }
    assert all(comment in path.read_text() for comment in ("# Front camera", "# dim", "# for now"))
    assert path.stat().st_mode & 0o777 == 0o640


def test_a_save_that_cannot_be_written_says_so(path, state):
    path.write_text("")
    state.rmdir()
    with pytest.raises(EdgethreshError, match="Cannot save"):
        save(path)


def test_the_copied_command_is_quoted_and_holds_no_password():
    settings = {"method": "niblack", "k": -0.2, "invert": True, "stretch": False, "flat_field": "a b;$c.png"}
    assert shlex.split(saving.as_command("rtsp://me:hunter2@camera/live", settings)) == [
        *("edgethresh", "run", "rtsp://***@camera/live", "--method", "niblack"),
        *("--k", "-0.2", "--invert", "--flat-field", "a b;$c.png"),
    ]


def test_an_error_is_located_once(path):
    path.write_text("fps = 0")
    configuration = Configuration(path)
    with pytest.raises(SettingError) as error, configuration.locating_errors():  # as a reload does
        configuration.load()
    assert str(error.value).count("line 1") == 1
