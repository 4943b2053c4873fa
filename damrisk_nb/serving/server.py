"""Voila, set up for a classroom or a meeting room with no network."""

import errno
import logging
import os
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

from damrisk_nb.model.errors import InputError

from .launcher import is_loopback

DEFAULT_PORT = 8866  # browsers keep drafts by port, so it should be the same from one day to the next
PORTS_TRIED = 20
CULL_SECONDS = 600  # after a page has gone; long enough for a phone or a laptop to wake and reconnect
MESSAGE_BYTES = 100_000_000
# Warnings of normal use: stored outputs are never shown, Jupyter does its own pinging, and pages close.
HARMLESS = ("is not trusted", "websocket_ping_timeout", "events for closed stream")


def _set_cookie(request: Any, **_page: Any) -> None:
    """Reading the XSRF token sets its cookie, which a closing page needs in order to end its kernel at once."""
    _ = request.xsrf_token


def configuration(*, home: str, token: str) -> Config:
    config = Config()
    config.Voila.log_level = logging.WARNING
    config.Voila.token = token
    config.Voila.config_file_paths = []  # a voila.py in the working folder is not ours to run
    config.Voila.tornado_settings = {
        "websocket_max_message_size": MESSAGE_BYTES,
        # Without a token, answer only to this machine's own names: a web site must not reach us by renaming itself.
        "allow_remote_access": bool(token),
    }
    config.VoilaConfiguration.template = "damrisk"
    config.VoilaConfiguration.allow_template_override = "NO"
    config.VoilaConfiguration.allow_theme_override = "NO"
    config.VoilaConfiguration.show_tracebacks = not token  # to the notebook's author, and never to other machines
    config.VoilaConfiguration.prelaunch_hook = _set_cookie
    config.VoilaConfiguration.resources = {"damrisk_home": home}
    config.MappingKernelManager.cull_idle_timeout = int(os.environ.get("DAMRISK_CULL_SECONDS", CULL_SECONDS))
    config.MappingKernelManager.cull_interval = min(60, config.MappingKernelManager.cull_idle_timeout)
    config.MappingKernelManager.cull_connected = False
    config.ZMQChannelsWebsocketConnection.limit_rate = False  # or a dragged slider's last answer can be dropped
    if hasattr(MappingKernelManager, "transport_encryption") and zmq.has("curve"):
        config.MappingKernelManager.transport_encryption = "auto"
    return config


class _Server(Voila):
    start_page = ""  # the notebook that the bare address leads to, when a folder is served
    ports: range

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        pages = settings["jinja2_env"]  # Jupyter's own login page speaks of passwords and commands that we do not have
        pages.loader = jinja2.ChoiceLoader([jinja2.FileSystemLoader(Path(__file__).parent), pages.loader])
        return settings

    def init_handlers(self) -> list[Any]:
        handlers = super().init_handlers()
        if self.start_page:
            target = {"url": f"/voila/render/{quote(self.start_page)}", "permanent": False}
            handlers.insert(0, (r"/(?:voila/tree/?)?", tornado.web.RedirectHandler, target))
        return handlers

    def listen(self) -> None:
        sockets = self._bind()
        tornado.httpserver.HTTPServer(self.app).add_sockets(sockets)
        self.port = sockets[0].getsockname()[1]
        everywhere = self.ip in ("", "0.0.0.0", "::")
        link = self._link(socket.gethostname() if everywhere else self.ip)
        os.environ["DAMRISK_LINK"] = link
        print(f"Serving at {link}", flush=True)
        if not is_loopback(self.ip):
            print("Anyone who has this link can open the pages. It is not encrypted: use a network that you trust.")
        print("Press Ctrl+C to stop.", flush=True)
        if self.open_browser:
            local = self._link("127.0.0.1") if everywhere else link
            threading.Thread(target=webbrowser.open, args=(local,), daemon=True).start()
        self.ioloop = tornado.ioloop.IOLoop.current()
        try:
            self.ioloop.start()
        except KeyboardInterrupt:
            pass
        finally:
            self.stop()

    def _link(self, host: str) -> str:
        address = f"[{host}]" if ":" in host else host
        return f"http://{address}:{self.port}/" + (f"?token={quote(self.token)}" if self.token else "")

    def _bind(self) -> list[socket.socket]:
        for port in self.ports:
            try:
                return tornado.netutil.bind_sockets(port, self.ip)
            except OSError as error:
                if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                    raise InputError(f"Cannot serve on {self.ip}: {error.strerror}. Check --host.") from error
        raise InputError(f"Port {self.ports[0]} is in use or not allowed. Choose another with --port.")


def run_server(root: Path, start: str, *, host: str, port: int | None, token: str, open_browser: bool) -> None:
    start = start if (root / start).is_file() else ""
    server = _Server(config=configuration(home=start, token=token), ip=host, open_browser=open_browser)
    server.start_page = start
    server.ports = range(DEFAULT_PORT, DEFAULT_PORT + PORTS_TRIED) if port is None else range(port, port + 1)
    server.initialize([str(root)])
    for log in (server.log, logging.getLogger("tornado.general")):
        log.addFilter(lambda record: not any(text in record.getMessage() for text in HARMLESS))
    server.start()
