import importlib
import json
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import edgethresh as et
from benchmarks.earlier import earlier
from edgethresh.errors import SettingError
from edgethresh.results import wire
from edgethresh.results.measurements import Blob, Blobs, Centroid, Line, Measurements
from edgethresh.results.result import Result, class_greys
from tests.release.comparing import losses

SAMPLE = bytes.fromhex((Path(__file__).parent / "samples" / "message-v1.hex").read_text())
SAMPLE_RESULT = Result(
    np.array([[255, 255, 0, 0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 0, 0, 0, 0, 255]], np.uint8),
    "otsu",
    (101.5,),
    separability=0.75,
    measurements=Measurements(
        Centroid(True, 3.0, 0.333), Blobs(True, 2, (Blob(2, (0, 0, 2, 1), (0.5, 0.0), 0.0),)), Line()
    ),
    seq=7,
    captured_ns=123456789012,
    process_ms=0.25,
    latency_ms=1.5,
    dropped=2,
    degraded=True,
)


def with_record(record):
    return SAMPLE[:32] + struct.pack("<I", len(record)) + record + SAMPLE[-4:]


def with_fields(**fields):
    return with_record(json.dumps(json.loads(SAMPLE[36:-4]) | fields).encode())


def with_header(offset, replacement):
    return SAMPLE[:offset] + replacement + SAMPLE[offset + len(replacement) :]


def test_a_message_of_version_1_reads_whole():
    result = wire.decode(SAMPLE)
    assert result.record() == SAMPLE_RESULT.record()
    assert result.measurements == SAMPLE_RESULT.measurements
    assert np.array_equal(result.mask, SAMPLE_RESULT.mask)


def test_readers_of_version_1_find_all_they_knew():
    message = wire.encode_result(SAMPLE_RESULT)
    assert (message[:32], message[-4:]) == (SAMPLE[:32], SAMPLE[-4:])
    assert losses(json.loads(SAMPLE[36:-4]), json.loads(message[36:-4])) == []


def test_a_later_releases_keys_are_passed_over():
    assert wire.decode(with_fields(novelty=[1], line={"valid": False, "bend": 2})).seq == 7


@pytest.mark.parametrize(("width", "row"), [(8, b"\xff"), (9, b"\xff\x80")])
def test_rows_are_padded_to_a_whole_byte_and_no_more(width, row):
    message = wire.encode_result(Result(np.full((3, width), 255, np.uint8), "otsu"))
    assert message.endswith(b"}" + row * 3)


@given(st.integers(1, 5), st.integers(1, 70), st.sampled_from([2, 2, 3, 16]))
def test_masks_travel_unchanged(height, width, classes):
    parent = np.random.default_rng(width).choice(class_greys(classes), (height, width + 3))
    sent = Result(parent[:, :width], "otsu", separability=np.float32(0.5), classes=classes)
    received = wire.decode(wire.encode_result(sent))
    assert np.array_equal(received.mask, sent.mask)
    assert received.mask.dtype == np.uint8
    assert received.mask.flags.writeable
    assert received.record() == sent.record()


def test_an_offline_notice_carries_its_reason():
    assert wire.decode(wire.encode_offline("caméra \udcff")) == wire.Offline("caméra ?")


MALFORMED = {
    "empty": b"",
    "foreign": b"10001 72 40 " * 9,
    "short": SAMPLE[:-1],
    "long": SAMPLE + b"\0",
    "kind": with_header(5, b"\x09"),
    "bits": with_header(6, b"\x02"),
    "no pixels": with_header(8, bytes(4))[:-4],
    "vast": with_header(8, b"\xff" * 8),
    "no json": with_record(b"{"),
    "no utf-8": with_record(b'{"method": "\xff"}'),
    "a list": with_record(b"[]"),
    "deep": with_record(b'{"a":' + b"[" * 100_000),
    "no fields": with_record(b"{}"),
    "wrong type": with_fields(latency_ms="soon"),
    "classes": with_fields(classes=3),
    "measurement": with_fields(line=5),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_message_is_refused(name):
    with pytest.raises(wire.MalformedMessage):
        wire.decode(MALFORMED[name])


def test_a_later_version_asks_for_an_upgrade():
    with pytest.raises(wire.MalformedMessage, match=r"version 2.*Upgrade"):
        wire.decode(with_header(4, b"\x02"))


@settings(max_examples=500)
@given(st.integers(0, len(SAMPLE) - 1), st.binary(min_size=1, max_size=3))
def test_damage_is_refused_or_leaves_a_usable_result(offset, damage):
    try:
        result = wire.decode(with_header(offset, damage))
    except wire.MalformedMessage:
        return
    assert set(result.mask.flat) <= {0, 255}
    assert result.record()["height"] == 2


@pytest.mark.parametrize("address", ["tcp://5556", "tcp://:5556", "tcp://localhost:5556"])
def test_an_address_with_no_host_stays_on_this_machine(address):
    assert wire.endpoint(address) == "tcp://127.0.0.1:5556"


@pytest.mark.parametrize(
    "address",
    [
        "",
        None,
        "5556",
        "tcp://host",
        "tcp://a:0",
        "tcp://a:65536",
        "udp://a:1",
        "ipc://",
        "ipc://" + "a" * 108,
    ],
)
def test_a_bad_address_is_refused(address):
    with pytest.raises(SettingError):
        wire.endpoint(address)


@pytest.mark.parametrize("release", ["0d81827", "54b78f3"])
def test_a_subscriber_of_an_earlier_release_reads_the_new_fields(release):
    if subprocess.run(["git", "cat-file", "-e", release], cwd=Path(__file__).parent).returncode:
        pytest.skip("needs the project's history")
    cross = np.zeros((240, 320), np.uint8)
    cross[:, 150:166] = cross[100:116] = 255
    result = et.Binarizer("fixed", measure=("centroid", "blobs", "line"), fov=60)(cross)
    message = wire.encode_result(result)
    assert wire.decode(message).measurements == result.measurements and result.measurements.line.junctions
    with earlier(release) as then:
        old = importlib.import_module(f"{then.__name__}.wire").decode(message)
    assert np.array_equal(old.mask, cross) and old.measurements.line.points == result.measurements.line.points
