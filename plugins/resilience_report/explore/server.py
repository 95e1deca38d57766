"""The server. It listens on loopback, answers only a page that has its token, and has no route to any file."""

import os
import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from resilience.errors import InputError
from resilience.scenario import WhatIf
from resilience.words import printable
from resilience_report.explore.session import Pick, Session, State
from resilience_report.shell import POLICY

_POLICY = f"{POLICY}; connect-src 'self'; base-uri 'none'; form-action 'none'"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": f"{_POLICY}; frame-ancestors 'none'",
    "Referrer-Policy": "strict-origin",
    "X-Content-Type-Options": "nosniff",
}
_MOST_BYTES = 16 * 2**20


def application(session: Session, token: str, port: int) -> ASGIApp:
    page = session.page(_POLICY)

    def route(name: str, model: type[State], handle: Callable[[Any], dict[str, Any]]) -> Route:
        async def endpoint(request: Request) -> Response:
            try:
                return JSONResponse(
                    await run_in_threadpool(handle, model.model_validate_json(await request.body())), headers=_HEADERS
                )
            except ValidationError:
                return JSONResponse(
                    {"error": "The request is not what the page sends. Load the page again."}, 400, _HEADERS
                )
            except InputError as error:
                return JSONResponse({"error": printable(str(error))}, headers=_HEADERS)

        return Route(f"/{name}", endpoint, methods=["POST"])

    routes = [
        route("answer", State, session.answer),
        route("pick", Pick, session.pick),
        route("scenario", State, session.scenario),
    ]
    inner = Starlette(routes=[Route("/", lambda _: HTMLResponse(page, headers=_HEADERS)), *routes])

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        refusal = _refusal(Request(scope), token, port)
        await (PlainTextResponse(refusal, 403, _HEADERS) if refusal else inner)(scope, receive, send)

    return guarded


def _refusal(request: Request, token: str, port: int) -> str | None:
    """The host is checked against another site's name that resolves to this machine."""
    headers, host = request.headers, request.headers.get("host")
    if host not in [name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")]:
        return "Refused: this page answers only at 127.0.0.1."
    if headers.get("origin", f"http://{host}") != f"http://{host}":
        return "Refused: the request comes from another site."
    given = headers.get("x-token", "") if request.method == "POST" else request.query_params.get("token", "")
    if not secrets.compare_digest(given.encode(), token.encode()):
        return "Refused: open the whole address that resilience explore printed, with its token."
    if "transfer-encoding" in headers or int(headers.get("content-length", 0)) > _MOST_BYTES:
        return "Refused: the request is too large, or does not state its size."
    return None


@contextmanager
def listening(what_if: WhatIf, port: int) -> Iterator[tuple[uvicorn.Server, socket.socket, str]]:
    """A server that is ready to run, its socket, and the page's address."""
    session, token = Session(what_if), secrets.token_urlsafe(24)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Choose another --port, or leave it out."
        ) from None
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        config = uvicorn.Config(
            application(session, token, port),
            log_level="warning",
            access_log=False,
            ws="none",
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=1,
        )
        yield uvicorn.Server(config), listener, f"http://127.0.0.1:{port}/?token={token}"


def serve(what_if: WhatIf, port: int, announce: Callable[[str], None]) -> None:
    with listening(what_if, port) as (server, listener, address):
        announce(address)
        server.run([listener])
