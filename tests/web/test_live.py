import asyncio
import threading
import time
from unittest.mock import Mock

import aiohttp
import numpy as np
import pytest

from edgethresh.web import live, pictures
from tests.publishing import repeating
from tests.service.fakes import eventually
from tests.web.serving import unpacked


def with_viewers(site, count, act):
    async def run():
        async with aiohttp.ClientSession() as session:
            return await act(*[await session.ws_connect(f"{site.url}/api/live") for _ in range(count)])

    return asyncio.run(asyncio.wait_for(run(), 120))


async def next_packet(viewer):
    await viewer.send_str("next")
    return unpacked(await viewer.receive_bytes())


async def next_frame(viewer):
    while "frame" not in (packet := await next_packet(viewer)):
        pass
    return packet["frame"]


def frame_where(site, condition):
    async def watch(viewer):
        while not condition(frame := await next_frame(viewer)):
            pass
        return frame

    return with_viewers(site, 1, watch)


def test_the_picture_and_its_exact_mask_are_of_one_frame(site):
    def change_scene(number):
        site.camera.image = np.random.default_rng(number).choice(np.uint8([20, 235]), (48, 64))

    async def watch(viewer):
        return [await next_frame(viewer) for _ in range(6)]

    with repeating(change_scene):
        frames = with_viewers(site, 1, watch)
    assert len({frame["mask"].tobytes() for frame in frames}) > 1
    for frame in frames:
        assert np.array_equal(frame["mask"], np.where(frame["picture"] > 127, 255, 0))


def test_the_histogram_is_of_what_the_method_sees(site):
    site.tune("otsu", roi=[22, 0, 30, 10], stretch=True)
    frame = frame_where(site, lambda frame: frame["region"])
    assert frame["roi"] == [22, 0, 30, 10]
    assert {level: count for level, count in enumerate(frame["histogram"]) if count} == {0: 100, 255: 200}
    assert frame["levels"] == [pytest.approx(127)]


def test_a_deep_cameras_threshold_is_placed_on_the_histograms_scale(site):
    site.camera.image = site.camera.image.astype(np.uint16) * 16
    frame = frame_where(site, lambda frame: frame["record"]["threshold"] > 255)
    assert np.flatnonzero(frame["histogram"]).tolist() == [40, 200]
    assert frame["levels"] == [pytest.approx(119.5)]


def test_a_large_picture_is_scaled_but_never_its_mask(site):
    site.camera.image = np.tile(site.camera.image, (2, 30))
    frame = frame_where(site, lambda frame: frame["record"]["width"] == 1920)
    assert (frame["picture"].shape, frame["mask"].shape) == ((48, 960), (96, 1920))


def test_a_viewer_hears_that_the_camera_is_away(site):
    async def watch(viewer):
        while (packet := await next_packet(viewer))["status"]["state"] == "running":
            pass
        return packet

    site.camera.fault = "unplugged"
    eventually(lambda: not site.service.latest())
    packet = with_viewers(site, 1, watch)
    assert "unplugged" in packet["status"]["reason"]
    assert "frame" not in packet


def test_with_no_viewer_asking_no_frame_is_copied(site):
    site.service.next_snapshot = Mock(wraps=site.service.next_snapshot)

    async def watch_then_idle(viewer):
        await next_packet(viewer)
        await asyncio.sleep(0.3)

    with_viewers(site, 1, watch_then_idle)
    time.sleep(0.2)
    assert site.service.next_snapshot.call_count == 1


def test_viewers_share_one_encoding_off_the_loop_and_a_stalled_one_holds_up_nobody(site, monkeypatch):
    threads, real = [], pictures.packet
    monkeypatch.setattr(
        pictures, "packet", lambda *a: threads.append(threading.current_thread().name) or real(*a)
    )
    site.camera.image = np.random.default_rng(0).integers(0, 256, (720, 1280), np.uint8)

    async def watch(stalled, *viewers):
        for _ in range(100):
            await stalled.send_str("next")
        return [await asyncio.gather(*map(next_packet, viewers)) for _ in range(15)]

    assert len(with_viewers(site, 5, watch)) == 15
    assert len(threads) < 45  # 60 were received
    assert {name.partition("_")[0] for name in threads} == {"edgethresh-encoder"}


def test_viewers_are_capped_and_a_silent_one_loses_its_place(site, monkeypatch):
    async def crowd(*viewers):
        assert (await viewers[-1].receive()).data == aiohttp.WSCloseCode.TRY_AGAIN_LATER
        monkeypatch.setattr(live, "_VIEWER_TIMEOUT_S", 1.5)
        await next_packet(viewers[0])
        assert (await viewers[0].receive()).type != aiohttp.WSMsgType.BINARY
        async with aiohttp.ClientSession() as session:
            assert await next_packet(await session.ws_connect(f"{site.url}/api/live"))

    with_viewers(site, live.MAX_VIEWERS + 1, crowd)
