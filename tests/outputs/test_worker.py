"""The thread that feeds an output: its queue, its retries and what it reports."""

import threading

import pytest

from edgethresh.errors import EdgethreshError
from edgethresh.outputs import worker as worker_module
from edgethresh.outputs.output import Output, OutputBusy, OutputGone, OutputStalled, OutputUnreachable
from edgethresh.outputs.worker import MAX_BACKLOG, OutputWorker
from edgethresh.service import output_workers
from tests.outputs.results import noise_result
from tests.service.fakes import eventually


class Sink(Output):
    """An output that keeps what it gets. It can be made to block, or to raise `error`."""

    name = "the sink"

    def __init__(self, is_stuck=False):
        self.got, self.error, self.is_open = [], None, False
        self.entered, self.may_go = threading.Event(), threading.Event()
        if not is_stuck:
            self.may_go.set()

    def open(self, fps):
        if type(self.error) in (EdgethreshError, OutputUnreachable):
            raise self.error
        self.is_open = True

    def write(self, result):
        assert self.is_open
        self.entered.set()
        self.may_go.wait(60)
        if self.error:
            raise self.error
        self.got.append(result)

    def report_offline(self, reason):
        self.got.append(reason)

    def close(self):
        self.is_open = False


def started(sink, **options):
    worker = OutputWorker(sink, **options)
    worker.start(30)
    return worker


def stuck_on_first_result(**options):
    worker = started(sink := Sink(is_stuck=True), **options)
    worker.put(noise_result(0))
    assert sink.entered.wait(60)
    return worker, sink


def finish(worker):
    worker.output.may_go.set()
    worker.finish()
    assert worker.join(60)
    assert not worker.output.is_open


@pytest.mark.parametrize(("urgent", "room"), [(False, MAX_BACKLOG), (True, 2)])
def test_a_slow_output_drops_the_oldest_and_counts_them_in_its_records(urgent, room):
    worker, sink = stuck_on_first_result(urgent=urgent)
    for seq in range(1, 200):
        worker.put(shared := noise_result(seq, dropped=5))
    finish(worker)
    assert [result.seq for result in sink.got] == [0, *range(200 - room, 200)]
    assert (worker.written, worker.dropped) == (room + 1, 199 - room)
    assert (sink.got[-1].dropped, shared.dropped) == (5 + worker.dropped, 5)
    assert sink.got[-1].latency_ms > shared.latency_ms


def test_large_frames_wait_in_smaller_numbers():
    worker, _ = stuck_on_first_result()
    large = noise_result(1, 1920, 1080)
    for _ in range(20):
        worker.put(large)
    finish(worker)
    assert worker.written == 1 + 6


def test_for_a_file_it_holds_the_loop_back_and_loses_nothing():
    worker, sink = stuck_on_first_result(lossless=True)
    loop = threading.Thread(target=lambda: [worker.put(noise_result(seq)) for seq in range(1, 200)])
    loop.start()
    loop.join(0.2)
    assert loop.is_alive()
    sink.may_go.set()
    loop.join(60)
    finish(worker)
    assert [result.seq for result in sink.got] == list(range(200))


def test_a_robot_gets_no_old_mask_once_the_camera_is_offline():
    worker, sink = stuck_on_first_result(urgent=True)
    worker.put(noise_result(1))
    worker.report_offline("unplugged")
    sink.may_go.set()
    eventually(lambda: len(sink.got) == 2)
    assert (sink.got[1], worker.dropped) == ("unplugged", 1)
    finish(worker)


@pytest.mark.parametrize("error", [EdgethreshError("The disk is full."), RuntimeError("a bug")])
def test_a_failing_output_is_reported_once_and_tried_again(error, monkeypatch, caplog):
    monkeypatch.setattr(worker_module, "FIRST_RETRY_S", 0.001)
    worker = started(sink := Sink())
    sink.error, offered = error, []

    def offer():
        offered.append(worker.put(noise_result(len(offered))))
        eventually(lambda: worker.written + worker.dropped == len(offered))
        return worker

    eventually(lambda: offer().failures == 3)
    assert str(error) in worker.problem
    assert len(caplog.records) == 1
    sink.error = None
    eventually(lambda: offer().written)
    finish(worker)
    assert (worker.problem, worker.written + worker.dropped) == ("", len(offered))


def test_an_output_that_cannot_open_stops_the_start_only_if_it_must():
    sink = Sink()
    sink.error = EdgethreshError("The port is taken.")
    with pytest.raises(EdgethreshError):
        started(sink)
    worker = OutputWorker(sink)
    worker.start(30, must_open=False)
    assert worker.problem == "The port is taken."
    sink.error = None
    eventually(lambda: worker.put(noise_result(0)) or worker.written)
    finish(worker)


def test_an_unreachable_output_never_stops_the_start():
    sink = Sink()
    sink.error = OutputUnreachable("The broker is away.")
    worker = started(sink)
    assert worker.problem == "The broker is away."
    finish(worker)


def test_a_stall_is_one_failure_and_leaves_the_output_open():
    worker = started(sink := Sink())
    sink.error = OutputStalled("Nobody reads.")
    for seq in range(5):
        worker.put(noise_result(seq))
    eventually(lambda: worker.dropped == 5)
    assert (worker.problem, worker.failures, sink.is_open) == ("Nobody reads.", 1, True)
    sink.error = None
    worker.put(noise_result(5))
    finish(worker)
    assert (worker.problem, worker.written) == ("", 1)


def test_an_output_that_blocks_is_reported_until_it_goes_on(monkeypatch):
    monkeypatch.setattr(worker_module, "BLOCKED_AFTER_S", 0.05)
    worker, sink = stuck_on_first_result()
    eventually(lambda: "taken no data" in worker.problem)
    sink.may_go.set()
    eventually(lambda: not worker.problem)
    finish(worker)


@pytest.mark.parametrize("why_nothing_is_written", ["no camera", "a low rate"])
def test_a_link_that_is_back_counts_as_working_before_any_result_is_written(why_nothing_is_written):
    sink = Sink()
    sink.error = OutputUnreachable("The broker is away.")
    worker = started(sink, urgent=True)
    sink.error = OutputBusy(is_by_choice=True)
    if why_nothing_is_written == "no camera":
        eventually(lambda: worker.report_offline("unplugged") or not worker.problem)
    else:
        eventually(lambda: worker.put(noise_result(0)) or not worker.problem)
    finish(worker)
    assert worker.written == 0


def test_a_robot_gets_no_result_that_grew_old_while_the_output_reopened():
    worker = started(sink := Sink(), urgent=True)
    finish(worker)

    def open_slowly(fps):
        worker.put(noise_result(1))
        sink.is_open = True

    sink.open = open_slowly
    worker.resume()
    worker.put(noise_result(0))
    eventually(lambda: sink.got)
    finish(worker)
    assert ([result.seq for result in sink.got], worker.dropped) == ([1], 1)


def test_a_reader_that_left_is_no_failure():
    worker = started(sink := Sink())
    sink.error = OutputGone()
    worker.put(noise_result(0))
    finish(worker)
    assert (worker.is_gone, worker.problem, worker.failures) == (True, "", 0)


def test_a_stuck_output_is_abandoned_at_the_end_and_the_others_are_closed(monkeypatch):
    monkeypatch.setattr(output_workers, "CLOSE_TIMEOUT_S", 0.05)
    healthy = started(Sink())
    worker, sink = stuck_on_first_result()
    worker.put(noise_result(1))
    assert not output_workers.close_workers([worker, healthy])
    assert (worker.dropped, worker.problem) == (1, "the sink takes no data, so it was left unfinished.")
    assert healthy.join(60)
    sink.may_go.set()
