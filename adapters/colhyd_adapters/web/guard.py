"""Let only the workbench's own page use the server.

The server has no password, and any web site that the user visits can send requests to this
computer. Such a request names another Origin, or another Host if the site has rebound its own name
to this computer's address. Both are refused.

Other users of the same computer are not kept out. While the server runs, they can open the page and
save to the file that it was started on. On a shared computer, start it with no file.
"""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# These go on every response. They keep the page from loading anything from elsewhere, and keep
# other sites from embedding it.
_SECURITY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'; object-src 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_HTTP_PORT = 80
_FORBIDDEN = 403


class Guard:
    """An ASGI application that passes to ``app`` only the requests of the page on ``port``."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        suffix = "" if port == _HTTP_PORT else f":{port}"  # A browser leaves the default port out.
        self._hosts = {f"127.0.0.1{suffix}", f"localhost{suffix}"}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SECURITY_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host in self._hosts and headers.get("origin") in (None, f"http://{host}"):
            await self._app(scope, receive, send_with_headers)
        else:
            refusal = PlainTextResponse("Open the address that `colhyd serve` printed.", _FORBIDDEN)
            await refusal(scope, receive, send_with_headers)
