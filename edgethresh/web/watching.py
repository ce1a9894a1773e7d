"""These routes serve monitors and scripts: the health check, the metrics and the newest mask."""

import asyncio
from typing import TYPE_CHECKING

from aiohttp import web

from edgethresh.service.control import METRICS_CONTENT_TYPE, Control
from edgethresh.web.pictures import mask_png
from edgethresh.web.workers import Worker

if TYPE_CHECKING:
    from edgethresh.results.result import Result


class Watching:
    def __init__(self, control: Control, encoder: Worker) -> None:
        self._control, self._encoder = control, encoder
        self._encoding = asyncio.Lock()
        self._encoded: tuple[Result, bytes] | None = None

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get("/healthz", self._health),
            web.get("/metrics", self._metrics),
            web.get("/mask.png", self._mask),
        ]

    async def _health(self, request: web.Request) -> web.Response:
        """Needs no token, so it omits the reason for a failure, which may name devices and files."""
        status = self._control.status()
        return web.Response(text=status.state + "\n", status=200 if status.healthy else 503)

    async def _metrics(self, request: web.Request) -> web.Response:
        body = await self._encoder.run(self._control.metrics)
        return web.Response(body=body, headers={"Content-Type": METRICS_CONTENT_TYPE})

    async def _mask(self, request: web.Request) -> web.Response:
        async with self._encoding:
            result = self._control.latest()
            if result is None:
                raise web.HTTPServiceUnavailable(
                    text=f"There is no mask now. {self._control.status().reason}"
                )
            if self._encoded is None or self._encoded[0] is not result:
                self._encoded = result, await self._encoder.run(mask_png, result)
            png = self._encoded[1]
        headers = {
            "X-Seq": str(result.seq),
            "X-Captured-Ns": str(result.captured_ns),
            "X-Process-Ms": f"{result.process_ms:.4f}",
            "X-Latency-Ms": f"{result.latency_ms:.4f}",
        }
        return web.Response(body=png, content_type="image/png", headers=headers)
