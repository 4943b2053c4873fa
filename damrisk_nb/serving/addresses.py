"""Where a server listens, and who may reach it."""

import ipaddress
import re
from dataclasses import dataclass
from urllib.parse import quote

from damrisk_nb.model.errors import InputError


@dataclass(frozen=True)
class Address:
    """Where to serve. Without a port, the first free one from the default is taken."""

    host: str = "127.0.0.1"
    port: int | None = None
    base_url: str = "/"
    behind_proxy: bool = False

    @property
    def is_local(self) -> bool:
        """Whether only this machine can reach the server."""
        return is_loopback(self.host) and not self.behind_proxy

    def link(self, origin: str, token: str) -> str:
        """The link to the first page, from an origin such as ``https://dams.example``."""
        return origin + self.base_url + (f"?token={quote(token, safe='')}" if token else "")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_port(port: int | None) -> None:
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}. Choose one from 1024 to 65535.")


def base_url(path: str) -> str:
    """The path with a slash at each end."""
    parts = [part for part in path.split("/") if part]
    if not all(re.fullmatch(r"[A-Za-z0-9_~-][A-Za-z0-9_.~-]*", part) for part in parts):
        raise InputError(f'--base-url is "{path}". Give only the path, in letters, digits and dashes, such as /risk/.')
    return "/".join(["", *parts, ""])
