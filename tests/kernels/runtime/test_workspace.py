import gc
import multiprocessing
import random
import threading
import time
from functools import partial

import numpy as np
import pytest

import edgethresh as et
from edgethresh.kernels.runtime import band_threads
from edgethresh.kernels.runtime.workspace import Workspace
from tests.methods.families import GREY_METHODS
from tests.pictures import blotches


def span(_, first, end):
    return first, end


def test_bands_cover_the_rows_in_order():
    assert Workspace(3).in_bands(100, span) == [(0, 33), (33, 67), (67, 100)]
    assert Workspace(3).in_bands(5, span) == [(0, 5)]


def test_a_slow_thread_gets_fewer_rows_but_keeps_some():
    def work(band, first, end):
        time.sleep(0.02 * band)
        return end - first

    workspace = Workspace(2)
    quick, slow = [workspace.in_bands(1000, work) for _ in range(30)][-1]
    assert quick + slow == 1000
    assert 100 < slow < 400


LOCAL = [(name, {}) for name, method in GREY_METHODS.items() if method.family != "global"]


@pytest.mark.parametrize(
    ("method", "settings"), [*LOCAL, ("local-otsu", {"step": 5}), ("otsu", {"edges": "gradient"})]
)
def test_masks_do_not_depend_on_where_the_bands_meet(monkeypatch, method, settings):
    def shuffle_shares(shares, _):
        weights = [chance.random() for _ in shares]
        shares[:] = [weight / sum(weights) for weight in weights]

    chance = random.Random(0)
    monkeypatch.setattr(band_threads, "_rebalance", shuffle_shares)
    alone, together = (et.Binarizer(method, threads=threads, deadband=4, **settings) for threads in (1, 3))
    for shift in range(6):
        frame = np.roll(blotches(203, 70), shift, axis=1)
        assert np.array_equal(together(frame).mask, alone(frame).mask)


def test_an_error_in_a_band_reaches_the_caller_and_the_threads_carry_on():
    workspace = Workspace(2)
    with pytest.raises(ZeroDivisionError):
        workspace.in_bands(100, lambda band, *_: 1 / (band - 1))
    assert workspace.in_bands(100, span) == [(0, 50), (50, 100)]


def test_threads_end_with_their_workspace():
    workspace = Workspace(3)
    _, *threads = workspace.in_bands(100, lambda *_, keeps=workspace: threading.current_thread())
    del workspace
    gc.collect()
    for thread in threads:
        thread.join(10)
        assert not thread.is_alive()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_gets_threads_of_its_own():
    workspace = Workspace(2)
    workspace.in_bands(100, span)
    child = multiprocessing.get_context("fork").Process(
        target=workspace.in_bands, args=(100, span), daemon=True
    )
    child.start()
    child.join(20)
    assert child.exitcode == 0


def test_a_partial_is_shared_like_any_other_work():
    def rows(scale, band, first, end):
        return scale * (end - first)

    assert sum(Workspace(2).in_bands(100, partial(rows, 3))) == 300
