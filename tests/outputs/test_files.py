"""Recordings: PNG folders, JSON Lines and videos, with their size caps and their failures."""

import json
import os
import resource
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
from PIL import Image

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.outputs import video
from edgethresh.outputs.opening import check_distinct, make_output
from edgethresh.results.result import Result
from tests.outputs.results import noise_result, read_records, read_video

KINDS = ["masks/", "run.jsonl", "run.mkv", "run.mp4"]


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record(spec, results, fps=25, **options):
    output = make_output(spec, **options)
    output.open(fps)
    for result in results:
        output.write(result)
    output.close()
    output.close()


def files():
    return sorted(path for path in Path().rglob("*") if path.is_file())


def frames_in(path):
    if path.suffix == ".png":
        return len([Image.open(path).load()])
    return len(read_records(path) if path.suffix == ".jsonl" else read_video(path))


@contextmanager
def files_limited_to(size):
    """Writes past `size` fail part-way, as they do on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_pngs_hold_the_masks_and_sort_in_frame_order():
    results = [noise_result(seq, 9, 5) for seq in (0, 9, 10, 100)]
    record("deep/masks/", results)
    assert files()[2].name == "mask_0000000010.png"
    for path, result in zip(files(), results, strict=True):
        assert np.array_equal(Image.open(path).convert("L"), result.mask)


@pytest.mark.parametrize("size", [(64, 48), (33, 17), (1, 1)])
def test_mkv_is_lossless_for_any_size(size):
    results = [noise_result(seq, *size) for seq in range(5)]
    record("run.mkv", results)
    assert np.array_equal(read_video("run.mkv"), [result.mask for result in results])


@pytest.mark.parametrize("name", ["run.mkv", "run.mp4"])
def test_another_player_sees_the_rate_the_length_and_the_masks(name):
    mask = np.zeros((47, 63), np.uint8)
    mask[:, 32:] = 255
    record(name, [Result(mask, "otsu", seq=seq) for seq in range(50)], fps=25)
    player = cv2.VideoCapture(name)
    assert (player.get(cv2.CAP_PROP_FPS), player.get(cv2.CAP_PROP_FRAME_COUNT)) == (25, 50)
    seen = player.read()[1]
    assert np.abs(seen[:47, :63, 0].astype(int) - mask).max() <= (0 if name == "run.mkv" else 12)


@pytest.mark.parametrize("palette", ["grey", "colour"])
def test_classes_keep_their_shades(palette):
    mask = np.tile(np.array([0, 128, 255], np.uint8), (8, 4))
    result = Result(mask, "otsu", (50.0, 150.0), classes=3, palette=palette)
    for spec in ("masks/", "run.mkv"):
        record(spec, [result])
    assert np.array_equal(cv2.imread(str(files()[0]), cv2.IMREAD_UNCHANGED), result.picture())
    assert np.array_equal(read_video("run.mkv", "gray" if palette == "grey" else "bgr24"), [result.picture()])


@pytest.mark.parametrize("name", ["run.mkv", "run.mp4"])
def test_a_live_video_keeps_the_times_of_capture(name):
    moments = [0, 0.04, 0.08, 2.0, 2.04]
    record(name, [noise_result(0, captured_ns=round((50 + t) * 1e9)) for t in moments], live=True)
    with av.open(name) as written:
        assert [frame.time for frame in written.decode(video=0)] == pytest.approx(moments, abs=0.002)


@pytest.mark.parametrize("name", ["run.mkv", "run.mp4"])
def test_a_change_of_size_starts_a_new_part(name):
    record(name, [noise_result(0), noise_result(1), noise_result(2, 32, 16)])
    assert [[frame.shape for frame in read_video(path)] for path in files()] == [[(48, 64)] * 2, [(16, 32)]]


@pytest.mark.parametrize(("live", "lengths"), [(True, [4, 4, 2]), (False, [10])])
def test_only_an_endless_video_is_split_by_length(monkeypatch, live, lengths):
    monkeypatch.setattr(video, "MAX_LIVE_FRAMES_PER_FILE", 4)
    record("run.mkv", map(noise_result, range(10)), live=live)
    assert list(map(frames_in, files())) == lengths


@pytest.mark.parametrize("name", ["run.mkv", "run.mp4"])
def test_a_video_that_was_never_closed_plays(name):
    output = make_output(name)
    output.open(25)
    for seq in range(10):
        output.write(noise_result(seq))
    cut_off = shutil.copy(name, f"cut-{name}")
    output.close()
    assert len(read_video(cut_off)) >= 8


def test_the_first_releases_record_keeps_every_key_and_value():
    pinned = json.loads((Path(__file__).parent / "samples/record-0.1.jsonl").read_text())
    mask = np.array([[0, 255, 255, 255]] * 2, np.uint8)
    fields = {"seq": 7, "captured_ns": 123456789012, "process_ms": 0.25, "latency_ms": 1.5, "dropped": 2}
    record("run.jsonl", [Result(mask, "otsu", (np.float32(100.5),), separability=0.875, **fields)])
    assert pinned.items() <= read_records(Path("run.jsonl"))[0].items()


@pytest.mark.parametrize("spec", KINDS)
def test_a_second_run_overwrites_nothing_and_sorts_after_the_first(spec, caplog):
    record(spec, map(noise_result, range(3)))
    first = {path: path.read_bytes() for path in files()}
    record(spec, [noise_result(seq, 32, 32) for seq in range(2)])
    assert {path: path.read_bytes() for path in files()[: len(first)]} == first
    assert sum(map(frames_in, files())) == 5
    assert "--overwrite" in caplog.text


@pytest.mark.parametrize("spec", KINDS)
def test_overwrite_replaces_earlier_results_and_nothing_else(spec):
    for _ in range(2):
        record(spec, map(noise_result, range(3)))
    others = [Path(name) for name in ("masks/1700000000.png", "run_000001.mkv", "run.part1.jsonl")]
    for path in others:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    record(spec, map(noise_result, range(2)), overwrite=True)
    assert sum(frames_in(path) for path in files() if path not in others) == 2
    assert all(path.read_text() == "mine" for path in others)


@pytest.mark.parametrize("spec", KINDS)
def test_overwrite_deletes_nothing_until_there_is_a_frame(spec):
    record(spec, [noise_result(0)])
    record(spec, [], overwrite=True)
    assert sum(map(frames_in, files())) == 1


@pytest.mark.parametrize("spec", KINDS)
def test_rotation_stays_under_the_cap_across_restarts_and_keeps_the_newest(spec):
    for _ in range(2):
        output = make_output(spec, rotate_mb=0.06)
        output.open(25)
        for seq in range(250):
            output.write(noise_result(seq, 32, 24))
            assert sum(path.stat().st_size for path in files()) <= 60_000
        output.close()
    assert 30_000 < sum(path.stat().st_size for path in files()) <= 60_000
    assert all(map(frames_in, files()))
    if spec == "run.jsonl":
        seqs = [entry["seq"] for entry in read_records(*files())]
        assert seqs == list(range(250 - len(seqs), 250))


def test_rotation_notices_files_that_were_taken_away():
    output = make_output("masks/", rotate_mb=0.02)
    output.open(25)
    for seq in range(50):
        output.write(noise_result(seq))
    full = len(files())
    for path in files():
        path.unlink()
    for seq in range(50, 100):
        output.write(noise_result(seq))
    assert len(files()) == full


@pytest.mark.parametrize(
    ("spec", "limit"), [("masks/", 100), ("run.jsonl", 5000), ("run.mkv", 9000), ("run.mp4", 19000)]
)
def test_a_full_disk_gives_a_clear_error_leaves_what_opens_and_is_recovered_from(spec, limit):
    output = make_output(spec)
    output.open(25)
    with files_limited_to(limit):
        with pytest.raises(EdgethreshError, match=f"Cannot write {spec}.*Free some space"):
            for seq in range(100):
                output.write(noise_result(seq))
        with suppress(EdgethreshError):
            output.close()
    output.open(25)
    output.write(noise_result(100))
    output.close()
    assert files()
    assert all(map(frames_in, files()))


def test_a_named_pipe_is_written_to_as_it_is():
    os.mkfifo("run.jsonl")
    reader = os.open("run.jsonl", os.O_RDONLY | os.O_NONBLOCK)
    record("run.jsonl", [noise_result(4)], overwrite=True, rotate_mb=1)
    assert json.loads(os.read(reader, 4096))["seq"] == 4
    os.close(reader)


def test_a_pipe_whose_reader_left_is_not_blamed_on_permissions():
    os.mkfifo("run.jsonl")
    reader, output = os.open("run.jsonl", os.O_RDONLY | os.O_NONBLOCK), make_output("run.jsonl")
    output.open(25)
    output.write(noise_result(0))
    os.close(reader)
    with pytest.raises(EdgethreshError, match="program that reads the pipe"):
        output.write(noise_result(1))
    output.close()


def test_an_empty_file_is_reused():
    Path("run.jsonl").touch()
    record("run.jsonl", [noise_result(0)])
    assert files() == [Path("run.jsonl")]


@pytest.mark.parametrize(
    ("spec", "source"),
    [
        ("in/clip.mkv", "in/clip.mkv"),
        ("link.mkv", "in/clip.mkv"),
        ("in/", "in"),
        ("in/a.mkv", "in/a.part000002.mkv"),
    ],
)
def test_an_output_never_destroys_the_source(spec, source):
    Path("in").mkdir()
    for name in ("clip.mkv", "a.part000002.mkv"):
        Path("in", name).write_text("precious")
    Path("link.mkv").symlink_to("in/clip.mkv")
    with pytest.raises(SettingError, match="over the source"):
        make_output(spec, source=source, overwrite=True)


@pytest.mark.parametrize(
    ("spec", "advice"),
    [
        ("a.avi", "x.mkv"),
        ("a.png", "convert"),
        ("udp://x", "tcp://"),
        ("file/a.mkv", "is a file"),
        ("x" * 300, "too long"),
    ],
    ids=range(5),
)
def test_an_unknown_kind_of_output_is_refused_with_advice(spec, advice):
    Path("file").touch()
    with pytest.raises(SettingError, match=advice):
        make_output(spec)


def test_one_place_cannot_be_named_twice():
    with pytest.raises(SettingError, match="twice"):
        check_distinct(["masks/", "a.mkv", "./masks"])
