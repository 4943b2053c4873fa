"""What this server adds to Voila's routes: a login on every one, and care for a page's kernel."""

import sys
from typing import Any

import tornado.httputil
import tornado.routing
import tornado.web
from jupyter_server.base.handlers import JupyterHandler
from voila.tornado.handler import TornadoVoilaHandler

from .kernels import PageRequest, page_request


class PageHandler(TornadoVoilaHandler):
    """Renders a notebook, and ends its kernel if the viewer leaves before the page is whole."""

    _abandoned = False

    async def get(self, path: str | None = None) -> None:
        page = PageRequest()
        if self.settings["damrisk_address"].behind_proxy:  # only a request shows the address that viewers use
            origin = f"{self.request.protocol}://{self.request.host}"
            page.environment["DAMRISK_LINK"] = self.settings["damrisk_address"].link(origin, self.token or "")
        page_request.set(page)
        self.kernel_manager.page_started()
        try:
            await super().get(path)
        finally:
            self.kernel_manager.page_sent(page)
            if self._abandoned and page.kernel_id:
                await self.kernel_manager.shutdown_kernel(page.kernel_id)

    def on_connection_close(self) -> None:
        self._abandoned = True


def before_launch(request: PageHandler, notebook: Any, **_place: Any) -> None:
    """Voila calls this with a page's notebook, before it asks for a kernel."""
    page_request.get().has_code = any(cell.cell_type == "code" for cell in notebook.cells)
    _ = request.xsrf_token  # reading it sets its cookie, which a closing page needs in order to end its kernel


def with_login(handler: type[tornado.web.RequestHandler]) -> type[tornado.web.RequestHandler]:
    """A handler of files or redirects that first checks the token and the host's name, as Jupyter's others do."""
    bases = (handler,) if issubclass(handler, JupyterHandler) else (handler, JupyterHandler)

    async def prepare(self: JupyterHandler) -> None:
        await JupyterHandler.prepare(self)
        if self.current_user is None and not self._finished:
            tornado.web.authenticated(lambda _: None)(self)  # leads to the login page

    return type(handler.__name__, bases, {"prepare": prepare})


class ForwardedHeaders(tornado.routing.Router):
    """Takes the host's name from a proxy that was declared, and points out one that was not."""

    def __init__(self, application: tornado.web.Application, behind_proxy: bool) -> None:
        self._application, self._behind_proxy, self._pointed_out = application, behind_proxy, False

    def find_handler(self, request: tornado.httputil.HTTPServerRequest, **options: Any) -> Any:
        headers = request.headers
        if self._behind_proxy:
            if host := headers.get("X-Forwarded-Host", "").split(",")[0].strip():
                request.host = headers["Host"] = host
        elif "X-Forwarded-Proto" in headers and not self._pointed_out:
            self._pointed_out = True
            advice = "If the proxy is yours, start again with --behind-proxy, or links will name the wrong address."
            print(f"Warning: A request came through a proxy. {advice}", file=sys.stderr, flush=True)
        return self._application.find_handler(request, **options)
