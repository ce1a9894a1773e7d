import gc
import multiprocessing
import threading

import pytest

from edgethresh.kernels.workspace import Workspace


def span(_, first, end):
    return first, end


def test_bands_cover_the_rows_in_order():
    assert Workspace(3).in_bands(100, span) == [(0, 33), (33, 66), (66, 100)]
    assert Workspace(3).in_bands(5, span) == [(0, 5)]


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
