"""A shared loop visits each index once, whichever threads come to it."""

import numpy as np
import pytest

from edgethresh.kernels import simd
from edgethresh.kernels.runtime.compiler import kernel
from edgethresh.kernels.runtime.work_counters import initial_counters
from edgethresh.kernels.runtime.workspace import Workspace


@simd.routine
def _visit(turns, visits, order, steps):
    for index in simd.shared(turns, visits.size):
        visits[index] = visits[index] + 1
        order[steps[0]] = index
        steps[0] = steps[0] + 1


@kernel
def visit(turns, visits, order):
    _visit(turns[0], visits, order, np.zeros(1, np.int64))


@simd.routine
def _add_mirrored(turns, source, target):
    for index in simd.shared(turns, source.size):
        target[index] = target[index] + source[source.size - 1 - index]


@kernel
def mirror_twice(turns, rows):
    _add_mirrored(turns[0], rows[0], rows[1])
    _add_mirrored(turns[1], rows[1], rows[2])


@pytest.mark.parametrize("count", [0, 3, 100])
@pytest.mark.parametrize("thread", range(4))
def test_a_thread_on_its_own_starts_with_its_quarter_and_does_the_rest(thread, count):
    visits, order = np.zeros((2, count), np.int64)
    visit(initial_counters(4, 1).copy()[thread], visits, order)
    assert (visits == 1).all()
    assert np.array_equal(order, np.roll(np.arange(count), -(count * thread // 4)))


@pytest.mark.parametrize("threads", [1, 2, 4])
def test_a_stage_sees_all_that_the_last_one_wrote(threads):
    workspace, rows = Workspace(threads), np.zeros((3, 200_000), np.int64)
    rows[0] = np.arange(rows.shape[1])
    for _ in range(50):
        rows[1:] = 0
        workspace.together(100, 2, lambda turns, _: mirror_twice(turns, rows))
        assert np.array_equal(rows[2], rows[0])
