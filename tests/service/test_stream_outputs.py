"""`stream(output=...)`, with real files, a real socket and a real pseudo-terminal."""

import os
import subprocess
import sys
import threading
import time

import av
import numpy as np
import pytest

import edgethresh as et
from edgethresh.service import streaming
from tests.outputs.results import read_records
from tests.service.fakes import Camera, picture
from tests.sources.clips import write_clip


@pytest.fixture
def clip(tmp_path):
    frames = [np.roll(picture(), shift, axis=1) for shift in range(40)]
    return write_clip(tmp_path / "clip.mkv", frames, "ffv1", "gray", "gray")


def test_files_get_every_result_even_if_the_caller_draws_on_the_mask(clip, tmp_path):
    masks = []
    for result in et.stream(clip, "otsu", output=[tmp_path / "a.jsonl", f"{tmp_path}/masks/"]):
        masks.append(result.mask.copy())
        result.mask[:] = 0
    assert [record["seq"] for record in read_records(tmp_path / "a.jsonl")] == list(range(40))
    assert np.array_equal([et.read_image(path) for path in sorted((tmp_path / "masks").iterdir())], masks)


def test_a_config_files_outputs_stay_ignored(clip, tmp_path):
    (tmp_path / "a.toml").write_text("method = 'otsu'\noutput = 'robot.jsonl'")
    list(et.stream(clip, config=tmp_path / "a.toml", frames=2))
    list(et.stream(clip, config=tmp_path / "a.toml", frames=2, output=tmp_path / "mine.jsonl"))
    assert [path.name for path in tmp_path.glob("*.jsonl")] == ["mine.jsonl"]


def test_a_program_that_ends_inside_its_loop_leaves_a_whole_video(clip, tmp_path):
    program = (
        "results = et.stream(sys.argv[1], 'otsu', output=sys.argv[2]); [next(results) for _ in range(25)]"
    )
    command = [sys.executable, "-c", f"import sys, edgethresh as et; {program}", clip, tmp_path / "out.mkv"]
    assert subprocess.run(command, capture_output=True, timeout=300, check=True).stderr == b""
    with av.open(str(tmp_path / "out.mkv")) as container:
        assert len(list(container.decode(video=0))) == 25


def test_a_serial_port_gets_the_lines_and_is_free_again_afterwards(clip):
    controller, port = os.openpty()
    for _ in range(2):
        list(et.stream(clip, "otsu", measure="blobs", frames=2, output=f"serial:{os.ttyname(port)}"))
        assert b"$SEE," in os.read(controller, 4096)
    os.close(controller)
    os.close(port)


def test_a_subscriber_gets_results_and_hears_of_an_outage(monkeypatch, tmp_path):
    camera, address, heard = Camera(), f"ipc://{tmp_path}/s", []
    monkeypatch.setattr(streaming, "make_source", lambda spec, **settings: camera)

    def listen():
        deadline = time.monotonic() + 120
        with et.subscribe(address, timeout=0.5) as results:
            while len(heard) < 2 and time.monotonic() < deadline:
                try:
                    heard[:] = [next(results).coverage]
                    camera.fault = "absent"
                except et.CameraOffline as error:
                    heard.extend([error] if heard else [])
                except et.ServiceGone:  # the stream is still compiling
                    pass
        camera.fault = None

    listener = threading.Thread(target=listen)
    listener.start()
    for _ in et.stream("picam", "otsu", output=address):
        if not listener.is_alive():
            break
    assert heard[0] == 0.5 and "test camera" in str(heard[-1])


def test_a_full_disk_is_an_error_at_the_end(clip, tmp_path):
    (tmp_path / "full.jsonl").symlink_to("/dev/full")
    with pytest.raises(et.EdgethreshError, match=r"Results are missing from .*No space left"):
        list(et.stream(clip, "otsu", output=tmp_path / "full.jsonl"))


def test_a_bad_output_is_refused_at_the_call(clip):
    with pytest.raises(et.SettingError, match="write over the source"):
        et.stream(clip, output=clip)
    with pytest.raises(et.SettingError, match="output must be a name"):
        et.stream(clip, output=[print])
