"""The life of each page's kernel: ready before the page asks, and ended when the page has gone."""

import asyncio
import os
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets import Bool, Dict, Unicode

from .spare import SpareKernel

FIRST_CONNECTION_SECONDS = 180  # for a slow phone to fetch the page's scripts
SETTLE_SECONDS = 2  # for a page to draw itself, before the next spare kernel competes with it for the processor


@dataclass
class PageRequest:
    """What the handler of one page and the kernel manager tell each other."""

    environment: dict[str, str] = field(default_factory=dict)
    has_code: bool = True
    kernel_id: str | None = None


page_request: ContextVar[PageRequest] = ContextVar("page_request")


class PageKernels(AsyncMappingKernelManager):
    """Keeps one spare kernel, and counts a kernel's idle time from when its page was last connected."""

    keep_spare = Bool(True).tag(config=True)
    base_url = Unicode("/").tag(config=True)
    _seconds_left = Dict()  # of each kernel that has no page connected

    _spare: SpareKernel | None = None
    _next_spare: asyncio.TimerHandle | None = None
    _starting_spare: asyncio.Task[None] | None = None
    _pages_loading = 0

    async def start_kernel(self, *, path: Any = None, **options: Any) -> str:  # type: ignore[override]
        page = page_request.get()
        options["env"] = options["env"] | page.environment
        if page.has_code and options.get("kernel_name") == self.default_kernel_name:
            page.kernel_id = await self._take_spare(self.cwd_for_path(path or ""), options["env"])
        page.kernel_id = page.kernel_id or await super().start_kernel(path=path, **options)
        return page.kernel_id

    async def shutdown_kernel(self, kernel_id: str, now: bool = False, restart: bool = False) -> None:  # type: ignore[override]
        """A closing page may ask more than once."""
        self._seconds_left.pop(kernel_id, None)
        if kernel_id in self and not self.get_kernel(kernel_id).shutting_down:
            await super().shutdown_kernel(kernel_id, now=now, restart=restart)

    async def shutdown_all(self, now: bool = False) -> None:  # type: ignore[override]
        """The spare is killed, since a kernel that is asked to stop while it starts prints a traceback."""
        self.keep_spare = False
        if self._starting_spare:
            await asyncio.wait([self._starting_spare])
        if spare := self._spare:
            spare.close()
            await self.shutdown_kernel(spare.kernel_id, now=True)
        await super().shutdown_all(now=now)

    def page_started(self) -> None:
        self._pages_loading += 1

    def page_sent(self, page: PageRequest) -> None:
        """The browser has the page, and should connect to its kernel soon."""
        self._pages_loading -= 1
        if page.kernel_id and page.kernel_id in self and not self._is_connected(page.kernel_id):
            self._seconds_left[page.kernel_id] = min(FIRST_CONNECTION_SECONDS, 5 * self.cull_idle_timeout)
        self.prepare_spare(SETTLE_SECONDS if page.has_code else 0)

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        self._seconds_left.pop(kernel_id, None)
        self.prepare_spare(SETTLE_SECONDS)

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        if kernel_id in self and not self._is_connected(kernel_id):
            self._seconds_left[kernel_id] = self.cull_idle_timeout

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        """Time is counted in calls to this, and not by the clock, so that it stands still while the machine sleeps."""
        if kernel_id in self._seconds_left:
            self._seconds_left[kernel_id] -= self.cull_interval
            if self._seconds_left[kernel_id] < 0:
                await self.shutdown_kernel(kernel_id)

    def prepare_spare(self, delay: float) -> None:
        """Start a spare kernel after the delay, unless there is one or a page is loading by then."""

        def start() -> None:
            starting = self._starting_spare and not self._starting_spare.done()
            if self.keep_spare and not (self._spare or starting or self._pages_loading):
                self._starting_spare = asyncio.create_task(self._start_spare())

        if self._next_spare:
            self._next_spare.cancel()
        self._next_spare = asyncio.get_running_loop().call_later(delay, start)

    async def _start_spare(self) -> None:
        environment = {**os.environ, "VOILA_BASE_URL": self.base_url}
        kernel_id = await super().start_kernel(kernel_name=self.default_kernel_name, env=environment)
        self._spare = SpareKernel(kernel_id, self.get_kernel(kernel_id))
        self.add_restart_callback(kernel_id, lambda: self._drop_spare(kernel_id))

    def _drop_spare(self, kernel_id: str) -> None:
        """A spare that has crashed is not handed to a page."""
        if self._spare and self._spare.kernel_id == kernel_id:
            self._spare.close()
            self._spare, self._seconds_left[kernel_id] = None, 0

    async def _take_spare(self, folder: str, environment: dict[str, str]) -> str | None:
        spare, self._spare = self._spare, None
        if spare is None:
            return None
        if await spare.hand_over(folder, environment):
            return spare.kernel_id
        await self.shutdown_kernel(spare.kernel_id, now=True)
        return None

    def _is_connected(self, kernel_id: str) -> bool:
        return self.kernel_model(kernel_id)["connections"] > 0
