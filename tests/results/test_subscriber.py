import subprocess
import sys
import threading
import time
from itertools import islice

import numpy as np
import pytest
import zmq

import edgethresh as et
from edgethresh.results import wire
from tests.publishing import PATIENCE, free_port, opened, publishing, repeating
from tests.service.fakes import eventually


def numbered(seq):
    return et.Result(np.roll(np.eye(20, 33, dtype=np.uint8) * 255, seq, axis=1), "otsu", seq=seq)


def outcome(results):
    try:
        return next(results)
    except et.EdgethreshError as error:
        return error


def await_outcome(results, kind, text=""):
    return eventually(lambda: isinstance(got := outcome(results), kind) and text in str(got) and got)


@pytest.fixture
def address():
    return f"tcp://127.0.0.1:{free_port()}"


@pytest.mark.parametrize("transport", ["tcp", "ipc"])
def test_results_arrive_and_stay_valid(transport, address, tmp_path):
    address = address if transport == "tcp" else f"ipc://{tmp_path}/s"
    with publishing(address, numbered), et.subscribe(address, PATIENCE) as results:
        kept = list(islice(results, 5))
    assert [result.seq for result in kept] == sorted({result.seq for result in kept})
    assert all(np.array_equal(result.mask, numbered(result.seq).mask) for result in kept)


def test_a_slow_reader_gets_the_newest(address):
    with opened(address) as output, et.subscribe(address, PATIENCE) as results:
        with repeating(lambda _: output.write(numbered(0))):
            next(results)
        for seq in range(1, 60):
            time.sleep(0.005)
            output.write(numbered(seq))
        time.sleep(0.3)
        assert next(results).seq > 50


def test_with_no_service_the_timeout_says_so(address):
    started = time.monotonic()
    with pytest.raises(et.ServiceGone, match=address):
        next(et.subscribe(address, timeout=0.2))
    assert time.monotonic() - started >= 0.2


def test_a_loop_carries_on_through_an_outage_and_a_restart(address):
    results = et.subscribe(address, timeout=0.2)
    with opened(address) as output:
        with repeating(lambda _: output.report_offline("The camera was unplugged.")):
            await_outcome(results, et.CameraOffline, "unplugged")
        with repeating(lambda seq: output.write(numbered(1000 + seq))):
            assert await_outcome(results, et.Result).seq >= 1000
    await_outcome(results, et.ServiceGone)
    with publishing(address, numbered):
        assert await_outcome(results, et.Result).seq < 1000


def test_a_restart_within_the_timeout_goes_unnoticed(address):
    with et.subscribe(address, PATIENCE) as results:
        for start in (0, 10**6):
            with publishing(address, lambda seq, start=start: numbered(start + seq)):
                assert any(result.seq >= start for result in islice(results, 3))


def test_a_frozen_service_counts_as_gone_and_its_last_result_as_stale(address):
    with opened(address) as output, et.subscribe(address, timeout=0.2) as results:
        with repeating(lambda seq: output.write(numbered(seq))):
            await_outcome(results, et.Result)
        output.write(numbered(999))
        time.sleep(2)
        assert isinstance(outcome(results), et.ServiceGone)


@pytest.mark.parametrize("parts", [[b"weather 72"], [wire.encode_result(numbered(1)), b"more"]])
def test_a_malformed_message_is_refused_and_the_next_is_read(address, parts):
    with (
        zmq.Context() as context,
        context.socket(zmq.PUB) as other,
        et.subscribe(address, PATIENCE) as results,
    ):
        other.linger = 0
        other.bind(address)
        with repeating(lambda _: other.send_multipart(parts)), pytest.raises(et.MalformedMessage):
            next(results)
        with repeating(lambda _: other.send(wire.encode_result(numbered(5)))):
            assert await_outcome(results, et.Result).seq == 5


def test_closing_from_another_thread_ends_the_loop(address):
    results = et.subscribe(address, timeout=None)
    threading.Timer(0.1, results.close).start()
    assert list(results) == []


def test_a_forgotten_subscription_leaves_no_thread(address):
    before = set(threading.enumerate())
    with publishing(address, numbered):
        for _ in et.subscribe(address, PATIENCE):
            break
    eventually(lambda: set(threading.enumerate()) <= before)


@pytest.mark.parametrize(
    ("address", "timeout"), [("tcp://*:5556", 1), ("tcp://5556", -1), ("tcp://5556", "1")]
)
def test_bad_arguments_are_refused_at_once(address, timeout):
    with pytest.raises(ValueError, match=r"timeout|host"):
        et.subscribe(address, timeout)


def test_it_needs_neither_numba_nor_opencv(address):
    program = (
        "import sys; sys.modules.update(numba=None, cv2=None); import edgethresh as et; "
        f"results = et.subscribe({address!r}, {PATIENCE}); print(next(results).record()['width'])"
    )
    with publishing(address, numbered):
        ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=60)
    assert (ran.stdout, ran.stderr, ran.returncode) == ("33\n", "", 0)
