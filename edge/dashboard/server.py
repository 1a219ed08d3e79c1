"""The web server's process: it hands out the page and the newest view, and passes orders on."""

import asyncio
import contextlib
import logging
import math
import os
import socket
import sys
import time
from pathlib import Path

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from edge.dashboard import access
from edge.dashboard.link import MAX_MESSAGE_BYTES, Terms
from edge.dashboard.view import Order

_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_STALE_S = 1.0  # an old view must not pass for the chair's state now
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'; "
    "base-uri 'none'; form-action 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class _Server:
    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._line = socket.socket(fileno=terms.line)
        self._line.setblocking(False)
        self._files = {file.name: file for file in _PAGE.iterdir() if file.suffix in _TYPES}
        self._view, self._view_s = b"", -math.inf

    async def serve(self) -> None:
        app = web.Application(middlewares=[self._guard], client_max_size=1000)
        app.router.add_get("/view", self._get_view)
        app.router.add_post("/order", self._post_order)
        app.router.add_get("/{name:[a-z.]*}", self._get_file)
        runner = web.AppRunner(app, access_log=None, keepalive_timeout=5)
        await runner.setup()
        loop = asyncio.get_running_loop()
        while self._receive():  # whatever waited while this process started is old
            self._view_s = -math.inf
        loop.add_reader(self._line, self._receive)
        await web.SockSite(runner, socket.socket(fileno=self._terms.listener)).start()
        await loop.run_in_executor(None, sys.stdin.read)  # it closes however the chair's end ends

    def _receive(self) -> bool:
        with contextlib.suppress(OSError):
            self._view, self._view_s = self._line.recv(MAX_MESSAGE_BYTES), time.monotonic()
            return bool(self._view)
        return False

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        reached_at = request.get_extra_info("sockname", ("",))[0]
        if not access.is_own_host(host, reached_at):
            raise web.HTTPForbidden(text="Use this machine's own address or name.")
        if not access.is_own_origin(request.headers.get("Origin"), host):
            raise web.HTTPForbidden(text="Only the dashboard's own page may ask.")
        response = await handler(request)
        response.headers.update(_HEADERS)
        return response

    def _require_token(self, request: web.Request) -> None:
        if not access.has_token(request.headers.get("Authorization", ""), self._terms.token):
            raise web.HTTPUnauthorized(text="The password is needed.")

    async def _get_file(self, request: web.Request) -> web.Response:
        if (file := self._files.get(request.match_info["name"] or "index.html")) is None:
            raise web.HTTPNotFound
        return web.Response(text=file.read_text("utf-8"), content_type=_TYPES[file.suffix])

    async def _get_view(self, request: web.Request) -> web.Response:
        self._require_token(request)
        if time.monotonic() - self._view_s > _STALE_S:
            raise web.HTTPServiceUnavailable(text="The chair's program is not answering.")
        return web.Response(body=self._view, content_type="application/json")

    async def _post_order(self, request: web.Request) -> web.Response:
        self._require_token(request)
        if request.content_type != "application/json":
            raise web.HTTPUnsupportedMediaType(text="Send JSON.")
        try:
            order = msgspec.json.decode(await asyncio.wait_for(request.read(), 5), type=Order)
        except (msgspec.DecodeError, TimeoutError, UnicodeError) as error:
            raise web.HTTPBadRequest(text="That is not an order.") from error
        if order.do not in self._terms.orders:
            raise web.HTTPForbidden(text=f"This page can only {', '.join(self._terms.orders)}.")
        try:
            self._line.send(msgspec.json.encode(order))
        except OSError as error:
            raise web.HTTPServiceUnavailable(text="Too many orders are waiting.") from error
        return web.Response(status=204)


def main() -> None:
    os.setpriority(os.PRIO_PROCESS, 0, max(os.getpriority(os.PRIO_PROCESS, 0), 10))
    logging.disable()  # or a client could fill the disk with tracebacks
    if line := sys.stdin.readline():
        asyncio.run(_Server(msgspec.json.decode(line, type=Terms)).serve())


if __name__ == "__main__":
    main()
