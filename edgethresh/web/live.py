"""Streams the live view. Each viewer asks for its next frame, so nothing queues up for a stalled one."""

import asyncio
import time
from contextlib import suppress
from dataclasses import asdict

from aiohttp import WSCloseCode, WSMsgType, web

from edgethresh.service.control import Control, Snapshot
from edgethresh.web import pictures
from edgethresh.web.workers import Worker

MAX_VIEWERS = 8

_MIN_INTERVAL_S = 0.05
_MAX_SHARE_OF_A_CORE = 0.25
_FRAME_TIMEOUT_S = 0.4
_WORK_TIMEOUT_S, _LOWEST_FPS = 3.0, 0.2
_VIEWER_TIMEOUT_S = 20.0


async def next_snapshot(control: Control, timeout_s: float) -> Snapshot | None:
    try:
        return await asyncio.wait_for(asyncio.wrap_future(control.next_snapshot()), timeout_s)
    except asyncio.TimeoutError:
        return None


async def snapshot_to_work_on(control: Control) -> Snapshot | None:
    """Returns a snapshot to compare or teach on. The timeout allows for two periods of a slow camera."""
    status = control.status()
    return await next_snapshot(control, _WORK_TIMEOUT_S + status.healthy * 2 / (status.fps or _LOWEST_FPS))


class LiveView:
    def __init__(self, control: Control, encoder: Worker) -> None:
        self.transports: set[asyncio.BaseTransport] = set()
        """This holds each viewer's connection."""
        self._control, self._encoder = control, encoder
        self._making: asyncio.Task[bytes] | None = None
        self._not_before = 0.0

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        socket = web.WebSocketResponse(compress=False, max_msg_size=64, timeout=1)
        await socket.prepare(request)
        transport = request.transport
        if transport is None or len(self.transports) >= MAX_VIEWERS:
            await socket.close(code=WSCloseCode.TRY_AGAIN_LATER)
            return socket
        self.transports.add(transport)
        try:
            with suppress(ConnectionError):
                await self._answer(socket)
        except asyncio.TimeoutError:
            transport.abort()
        finally:
            self.transports.discard(transport)
        return socket

    async def _answer(self, socket: web.WebSocketResponse) -> None:
        while await asyncio.wait_for(self._answer_one(socket), _VIEWER_TIMEOUT_S):
            pass

    async def _answer_one(self, socket: web.WebSocketResponse) -> bool:
        if (await socket.receive()).type != WSMsgType.TEXT:
            return False
        if self._making is None or self._making.done():
            self._making = asyncio.create_task(self._make_packet())
        await socket.send_bytes(await asyncio.shield(self._making))
        return True

    async def _make_packet(self) -> bytes:
        """Encodes one packet for all waiting viewers.

        The snapshot arrives just as the capture loop goes idle, so encoding does not delay a frame.
        """
        await asyncio.sleep(self._not_before - time.monotonic())
        snapshot = await next_snapshot(self._control, _FRAME_TIMEOUT_S)
        return await self._encoder.run(self._encode, snapshot)

    def _encode(self, snapshot: Snapshot | None) -> bytes:
        started, processor_before = time.monotonic(), time.thread_time()
        packet = pictures.packet(asdict(self._control.status()), snapshot)
        cost_s = time.thread_time() - processor_before
        self._not_before = started + max(_MIN_INTERVAL_S, cost_s / _MAX_SHARE_OF_A_CORE)
        return packet
