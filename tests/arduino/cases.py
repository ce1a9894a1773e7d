"""The example sketch on a simulated Nano and Mega 2560, fed with what the documented command writes."""

import math
import termios
from itertools import pairwise

import pytest

from tests.arduino.boards import MODELS, Board
from tests.arduino.recording import BALL_X, WIDTH, record

REACTION_MS = 12
"""From the start of a line until the pins have followed it. Its 45 bytes take 4 ms of that."""


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    return record(tmp_path_factory.mktemp("frames"), seconds=4.5)


@pytest.fixture(scope="module")
def boards(tmp_path_factory):
    return {name: Board(model, tmp_path_factory.mktemp(name)) for name, model in MODELS.items()}


@pytest.fixture(scope="module", params=MODELS)
def board(request, boards):
    return boards[request.param]


@pytest.fixture(scope="module")
def moments(board, recording):
    return board.run(recording.lines)


def ball_in(line):
    return BALL_X[int(line.replace(b"*", b",").split(b",")[1]) % len(BALL_X)]


def line_with_ball_at(x, recording):
    return next(line for _, line in recording.lines[:-1] if ball_in(line) == x)


def speeds_toward(x):
    """A pinhole camera with the command's --fov 62, and a full turn at 45 degrees."""
    yaw = math.degrees(math.atan((x - (WIDTH - 1) / 2) / (WIDTH / 2) * math.tan(math.radians(31))))
    return pytest.approx((yaw / 45, -yaw / 45), abs=0.02)


def test_the_sketch_has_started_with_its_motors_off_before_the_first_line(moments, recording):
    first_line_ms = recording.lines[0][0]
    assert not moments[100].has_started, "the bootloader did not run"
    assert moments[first_line_ms - 200].is_stopped and moments[first_line_ms].is_stopped


def test_the_sketch_and_the_command_use_the_same_baud_rate(moments, recording):
    assert recording.speed == termios.B115200
    assert moments[-1].baud == pytest.approx(115200, rel=0.025)  # A 16 MHz AVR gets no closer than 2.1 %.


def test_it_turns_toward_the_ball_and_stops_without_one(moments, recording):
    checked = set()
    for (before_ms, _), ((ms, line), (next_ms, _)) in zip(
        recording.lines, pairwise(recording.lines[1:]), strict=False
    ):
        if min(ms - before_ms, next_ms - ms) >= REACTION_MS:  # A busy host may record lines in a bunch.
            x, moment = ball_in(line), moments[ms + REACTION_MS]
            assert moment.is_stopped if x is None else moment.speeds == speeds_toward(x), line
            checked.add(x)
    assert checked == set(BALL_X)


def test_it_stops_at_once_when_the_command_does(board, recording):
    farewell = recording.lines[-1][1]
    moments = board.run([(2000, line_with_ball_at(280, recording)), (2050, farewell)])
    assert moments[2049].speeds == speeds_toward(280)
    assert farewell.startswith(b"$OFF") and moments[2050 + REACTION_MS].is_stopped


def test_it_ignores_damaged_lines_and_stops_a_quarter_of_a_second_after_the_last_good_one(board, recording):
    right, left = line_with_ball_at(280, recording), line_with_ball_at(20, recording)
    damaged = [left[9:], left.replace(b",-", b",+", 1), left[:20] + b"\n", b"\n", b"x" * 200 + b"\n"]
    lines = [right, *damaged, right[:15] + left, *damaged * 3]
    moments = board.run([(2000 + 30 * number, line) for number, line in enumerate(lines)])
    last_good_ms = 2000 + 30 * (1 + len(damaged))
    assert all(moment.speeds == speeds_toward(280) for moment in moments[2000 + REACTION_MS : last_good_ms])
    assert moments[last_good_ms + 240].speeds == speeds_toward(20)
    assert all(moment.is_stopped for moment in moments[last_good_ms + 250 + REACTION_MS :])


def test_without_the_silence_the_megas_sketch_never_starts(boards, recording):
    """This shows that the simulation has the fault which the silence avoids."""
    early = [(ms - recording.lines[0][0] + 100, line) for ms, line in recording.lines]
    assert early[-1][0] > 2000
    assert not any(moment.has_started for moment in boards["mega"].run(early)[: early[-1][0]])
