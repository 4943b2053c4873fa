"""Voila, set up for a classroom or a meeting room with no network."""

import errno
import hashlib
import logging
import os
import shutil
import signal
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import tornado.httpserver
import tornado.ioloop
import tornado.netutil
import tornado.web
import zmq
from jupyter_server.services.kernels.kernelmanager import MappingKernelManager
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from damrisk_nb.model.errors import InputError

from .addresses import Address, is_loopback
from .handlers import ForwardedHeaders, PageHandler, before_launch, with_login
from .kernels import PageKernels

DEFAULT_PORT = 8866  # browsers keep drafts by port, so it should be the same from one day to the next
PORTS_TRIED = 20
CULL_SECONDS = 600  # after a page has gone; long enough for a phone or a laptop to wake and reconnect
WAKE_MILLISECONDS = 250  # on Windows, a waiting loop does not see Ctrl+C until something wakes it
MESSAGE_BYTES = 100_000_000
# Warnings of normal use: stored outputs are never shown, Jupyter does its own pinging, and pages close.
HARMLESS = ("is not trusted", "websocket_ping_timeout", "events for closed stream")


def configuration(*, home: str, token: str, address: Address) -> Config:
    config = Config()
    config.Voila.log_level = logging.WARNING
    config.Voila.token = token
    config.Voila.base_url = config.PageKernels.base_url = address.base_url
    if token:  # so that a login outlasts a restart for as long as the token does
        config.Voila.cookie_secret = hashlib.pbkdf2_hmac("sha256", token.encode(), b"damrisk login", 100_000)
    config.Voila.config_file_paths = []  # a voila.py in the working folder is not ours to run
    config.Voila.tornado_settings = {
        "websocket_max_message_size": MESSAGE_BYTES,
        # Without a token, answer only to this machine's own names: a web site must not reach us by renaming itself.
        "allow_remote_access": bool(token),
        "damrisk_address": address,
    }
    config.VoilaConfiguration.template = "damrisk"
    config.VoilaConfiguration.allow_template_override = "NO"
    config.VoilaConfiguration.allow_theme_override = "NO"
    config.VoilaConfiguration.show_tracebacks = not token  # to the notebook's author, and never to other machines
    config.VoilaConfiguration.prelaunch_hook = before_launch
    config.VoilaConfiguration.multi_kernel_manager_class = PageKernels
    config.VoilaConfiguration.resources = {"damrisk_home": home}
    config.MappingKernelManager.cull_idle_timeout = int(os.environ.get("DAMRISK_CULL_SECONDS", CULL_SECONDS))
    config.MappingKernelManager.cull_interval = max(1, config.MappingKernelManager.cull_idle_timeout // 20)
    config.PageKernels.keep_spare = os.environ.get("DAMRISK_SPARE_KERNEL") != "0"
    config.ZMQChannelsWebsocketConnection.limit_rate = False  # or a dragged slider's last answer can be dropped
    if hasattr(MappingKernelManager, "transport_encryption") and zmq.has("curve"):
        config.MappingKernelManager.transport_encryption = "auto"
    return config


class _Server(Voila):
    start_page = ""  # the notebook that the bare address leads to, when a folder is served
    address = Address()
    ports: range

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        pages = settings["jinja2_env"]  # Jupyter's own login and error pages need files that Voila does not serve
        pages.loader = jinja2.ChoiceLoader([jinja2.FileSystemLoader(Path(__file__).parent), pages.loader])
        return settings

    def init_handlers(self) -> list[Any]:
        routes = super().init_handlers()
        if self.start_page:
            target = {"url": f"{self.base_url}voila/render/{quote(self.start_page)}", "permanent": False}
            routes.insert(0, (rf"{self.base_url}(?:voila/tree/?)?", tornado.web.RedirectHandler, target))
        if self.base_url != "/":
            target = {"url": self.base_url, "permanent": False}
            routes.append((self.base_url.rstrip("/"), tornado.web.RedirectHandler, target))
        return [self._own_route(*route) for route in routes]

    def _own_route(self, pattern: str, handler: Any, *options: Any) -> tuple[Any, ...]:
        if handler is TornadoVoilaHandler:
            handler = PageHandler
        elif issubclass(handler, tornado.web.StaticFileHandler | tornado.web.RedirectHandler):
            handler = with_login(handler)
        if pattern in ("/login", "/logout"):  # Voila leaves these two outside the base URL
            pattern = self.base_url + pattern[1:]
        return pattern, handler, *options

    def listen(self) -> None:
        self.ioloop = tornado.ioloop.IOLoop.current()
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, self._on_signal)
        sockets = self._bind()
        router = ForwardedHeaders(self.app, self.address.behind_proxy)
        tornado.httpserver.HTTPServer(router, xheaders=self.address.behind_proxy).add_sockets(sockets)
        self.port = sockets[0].getsockname()[1]
        everywhere = self.ip in ("", "0.0.0.0", "::")
        link = self._link(socket.gethostname() if everywhere else self.ip)
        os.environ["DAMRISK_LINK"] = link
        print(f"Serving at {link}", flush=True)
        if self.address.behind_proxy:
            print(f"Give viewers this link, with the proxy's name: {self.address.link('https://NAME', self.token)}")
        if not is_loopback(self.ip):
            print("Anyone who has this link can open the pages. It is not encrypted: use a network that you trust.")
        print("Press Ctrl+C to stop.", flush=True)
        if self.open_browser:
            local = self._link("127.0.0.1") if everywhere else link
            threading.Thread(target=webbrowser.open, args=(local,), daemon=True).start()
        self.ioloop.add_callback(self.kernel_manager.prepare_spare, 0)
        tornado.ioloop.PeriodicCallback(lambda: None, WAKE_MILLISECONDS).start()
        try:
            self.ioloop.start()
        finally:
            self.ioloop.run_sync(self.kernel_manager.shutdown_all)
            shutil.rmtree(self.connection_dir, ignore_errors=True)

    def _on_signal(self, *_details: Any) -> None:
        """Stop between two callbacks, and not in the middle of one. A second Ctrl+C does not wait."""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self.ioloop.asyncio_loop.call_soon_threadsafe(self.ioloop.stop)  # type: ignore[attr-defined]

    def _link(self, host: str) -> str:
        name = f"[{host}]" if ":" in host else host
        return self.address.link(f"http://{name}:{self.port}", self.token)

    def _bind(self) -> list[socket.socket]:
        for port in self.ports:
            try:
                return tornado.netutil.bind_sockets(port, self.ip)
            except OSError as error:
                if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                    raise InputError(f"Cannot serve on {self.ip}: {error.strerror}. Check --host.") from error
        raise InputError(f"Port {self.ports[0]} is in use or not allowed. Choose another with --port.")


def run_server(root: Path, start: str, *, address: Address, token: str, open_browser: bool) -> None:
    start = start if (root / start).is_file() else ""
    config = configuration(home=start, token=token, address=address)
    server = _Server(config=config, ip=address.host, open_browser=open_browser)
    server.start_page, server.address, port = start, address, address.port
    server.ports = range(DEFAULT_PORT, DEFAULT_PORT + PORTS_TRIED) if port is None else range(port, port + 1)
    server.initialize([str(root)])
    for log in (server.log, logging.getLogger("tornado.general")):
        log.addFilter(lambda record: not any(text in record.getMessage() for text in HARMLESS))
    server.start()
