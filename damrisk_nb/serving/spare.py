"""A kernel that is started, and has done its imports, before a page asks for one."""

import asyncio
import json
import os
from typing import Any

# Each import is a request of its own, so that a page which comes early waits for at most one of them.
_IMPORTS = (
    "ipywidgets",
    "damrisk_nb.widgets.base",
    "damrisk_nb.engine.analysis.mean_risk",
    "damrisk_nb.engine.analysis.simulation",
    "pandas",
    "damrisk_nb.charts.figure",
)
_STEP_SECONDS = 120


def preparations() -> list[str]:
    """Statements that leave no name behind in the page's namespace."""
    module = "__import__('importlib').import_module({!r})".format
    widgets = module("damrisk_nb.widgets")
    return [
        *map(module, _IMPORTS),
        f"[getattr({widgets}, name) for name in {widgets}.__all__]",
        f"{module('damrisk_nb.widgets.base.vega')}.bundle()",
        f"{module('gc')}.freeze()",  # the collector need not look through the imported modules again
    ]


class SpareKernel:
    """One started kernel. It does its imports until a page takes it, and serves that page alone."""

    def __init__(self, kernel_id: str, manager: Any) -> None:
        self.kernel_id, self._manager = kernel_id, manager
        self._taken = False
        self._client = manager.client()
        self._client.start_channels(stdin=False, hb=False, control=False)
        self._preparing = asyncio.create_task(self._prepare())

    async def hand_over(self, folder: str, environment: dict[str, str]) -> bool:
        """Put the kernel in a page's folder and environment. Returns whether it is fit for use."""
        self._taken = True
        request = json.dumps({name: value for name, value in environment.items() if os.environ.get(name) != value})
        code = f"__import__('os').environ.update(__import__('json').loads({request!r}))\n"
        code += f"__import__('os').chdir({folder!r})"
        try:
            return await self._preparing and await self._run(code)
        finally:
            self.close()

    def close(self) -> None:
        self._preparing.cancel()
        self._client.stop_channels()

    async def _prepare(self) -> bool:
        try:
            await self._client.wait_for_ready(timeout=_STEP_SECONDS)
        except RuntimeError:
            return False
        for code in preparations():
            if not self._taken and not await self._run(code):
                return False
        return True

    async def _run(self, code: str) -> bool:
        if not await self._manager.is_alive():
            return False
        try:
            reply = await self._client.execute(code, silent=True, reply=True, timeout=_STEP_SECONDS)
        except TimeoutError:
            return False
        return reply["content"]["status"] == "ok"
