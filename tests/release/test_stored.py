"""What a release wrote opens whole."""

import json
import shutil
import struct

import numpy as np
import pytest
import tomli

import edgethresh as et
from edgethresh.results import wire
from tests.release import masks, stored
from tests.release.comparing import losses
from tests.release.running import edgethresh, serving


def tuning_in_use(folder, config, **environment):
    with serving(folder, "--config", config, **environment) as ask:
        answer = json.loads(ask("GET", "/api/tuning")[2])
    return {key: answer[key] for key in stored.TUNING}


def lasting(record):
    """Less what differs from run to run, and the line's values, which may be corrected."""
    return record | dict.fromkeys(stored.OF_ONE_RUN) | {"line": dict.fromkeys(record["line"])}


def test_a_saved_config_file_gives_every_setting(release, tmp_path):
    written = tomli.loads((release / "saved.toml").read_text())
    assert tomli.loads(edgethresh(tmp_path, "check-config", release / "saved.toml")) == written
    assert tuning_in_use(tmp_path, release / "saved.toml") == stored.TUNING


def test_saved_tuning_still_outranks_its_config_file(release, tmp_path):
    for name in ("front.toml", "front.tuning.toml"):
        shutil.copy(release / name, tmp_path)
    assert tuning_in_use(tmp_path, "front.toml", STATE_DIRECTORY=str(tmp_path)) == stored.TUNING
    assert (tmp_path / "front.tuning.toml").read_bytes() == (release / "front.tuning.toml").read_bytes()


def test_a_flat_field_gives_the_same_mask(release, recorded):
    mask = et.binarize(masks.scene(5), "otsu", flat_field=release / "flat-field.png")
    assert masks.checksum([mask]) == recorded["flattened"]


def test_records_keep_their_keys_and_values_and_old_ones_are_left_alone(release, tmp_path):
    stored.draw_frames(tmp_path)
    earlier = shutil.copy(release / "records.jsonl", tmp_path / "run.jsonl")
    edgethresh(tmp_path, "run", "frames", *stored.MEASURED, "-o", "run.jsonl")
    assert earlier.read_bytes() == (release / "records.jsonl").read_bytes()
    (fresh,) = set(tmp_path.glob("*.jsonl")) - {earlier}
    old, new = ([json.loads(line) for line in path.read_text().splitlines()] for path in (earlier, fresh))
    assert len(old) == stored.FRAMES
    assert losses([*map(lasting, old)], [*map(lasting, new)]) == []
    assert old[0].keys() <= new[0].keys()


@pytest.mark.parametrize(
    ("name", "settings"),
    [("measured", {"invert": True, "roi": (2, 3, 160, 120)}), ("classes", {"classes": 3})],
)
def test_a_message_is_read_whole_and_written_alike(release, name, settings):
    message = (release / f"{name}.message").read_bytes()
    result = wire.decode(message)
    assert np.array_equal(result.mask, et.binarize(masks.scene(), "otsu", **settings))
    (old_header, old_record, old_pixels), (header, record, pixels) = map(
        parts_of, (message, wire.encode_result(result))
    )
    assert (header, pixels) == (old_header, old_pixels)
    assert losses(old_record, record) == []


def test_an_offline_message_gives_its_reason(release):
    assert "/dev/video99" in wire.decode((release / "offline.message").read_bytes()).reason


def parts_of(message):
    """By docs/wire-format.md."""
    (size,) = struct.unpack_from("<I", message, 32)
    return message[:32], json.loads(message[36 : 36 + size]), message[36 + size :]
