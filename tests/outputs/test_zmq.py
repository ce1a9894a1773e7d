"""The ZeroMQ output, with real subscribers in Python and C++."""

import json
import shutil
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
import zmq

import edgethresh as et
from edgethresh.outputs.zmq import ZmqOutput
from tests.publishing import PATIENCE, free_port, opened, publishing, repeating


@pytest.fixture
def address(tmp_path):
    return f"ipc://{tmp_path}/s"


def test_a_stalled_subscriber_holds_up_nobody(address):
    mask = np.zeros((1080, 1920), np.uint8)
    with zmq.Context() as context, context.socket(zmq.SUB) as stalled:
        stalled.rcvhwm = 1
        stalled.subscribe(b"")
        stalled.connect(address)
        with publishing(address, lambda seq: et.Result(mask, "otsu", seq=seq)):
            assert stalled.poll(PATIENCE * 1000)
            with et.subscribe(address, PATIENCE) as results:
                assert len({next(results).seq for _ in range(100)}) == 100


@pytest.mark.parametrize("transport", ["tcp", "ipc"])
def test_an_address_in_use_is_refused_and_left_to_its_owner(transport, address):
    address = address if transport == "ipc" else f"tcp://127.0.0.1:{free_port()}"
    with publishing(address, lambda _: et.Result(np.zeros((2, 2), np.uint8), "first")):
        with pytest.raises(et.EdgethreshError, match="already in use"):
            ZmqOutput(address).open(None)
        assert next(et.subscribe(address, PATIENCE)).method == "first"


def test_the_socket_of_a_killed_service_is_taken_over(tmp_path, address):
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind(str(tmp_path / "s"))
    with publishing(address, lambda _: et.Result(np.zeros((2, 2), np.uint8), "second")):
        assert next(et.subscribe(address, PATIENCE)).method == "second"


def test_a_file_at_the_sockets_path_is_kept(tmp_path, address):
    (tmp_path / "s").write_text("precious")
    with pytest.raises(et.EdgethreshError, match="exists"):
        ZmqOutput(address).open(None)
    assert (tmp_path / "s").read_text() == "precious"


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(et.EdgethreshError, match="Create its folder"):
        ZmqOutput(f"ipc://{tmp_path}/no/s").open(None)


@pytest.fixture(scope="module")
def cpp_subscriber(tmp_path_factory):
    if not shutil.which("g++") or not Path("/usr/include/zmq.h").exists():
        pytest.skip("needs g++ and libzmq3-dev")
    program = tmp_path_factory.mktemp("cpp") / "subscriber"
    source = Path(__file__).parents[2] / "examples" / "subscriber.cpp"
    subprocess.run(["g++", "-std=c++17", "-Wall", "-Werror", source, "-lzmq", "-o", program], check=True)
    return lambda address: subprocess.check_output([program, address, "1"], text=True, timeout=60)


@pytest.mark.parametrize("classes", [2, 3])
def test_cpp_reads_a_result(cpp_subscriber, address, classes):
    mask = np.full((20, 37), 0 if classes == 2 else 128, np.uint8)
    mask[4:7, 30:37] = 255
    with publishing(address, lambda _: et.Result(mask, "otsu", classes=classes, seq=2**40)):
        summary, brace, record = cpp_subscriber(address).partition("{")
    assert summary == f"frame {2**40}: 21 white pixels around 33,5 "
    assert json.loads(brace + record)["classes"] == classes


def test_cpp_reads_an_offline_notice(cpp_subscriber, address):
    with opened(address) as output, repeating(lambda _: output.report_offline("unplugged")):
        assert cpp_subscriber(address) == 'offline {"reason":"unplugged"}\n'
