"""The server's memory for each open page.

python tests/benchmarks/page_memory.py [--pages N] [NOTEBOOK ...]

Memory is the proportional set size where the system gives it (libraries that kernels share count once), else the
unique set size. The figure for a page is the growth from one open page to N, over N - 1.
"""

import argparse
import sys
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from browser.harness import Server, Visitor, find_chromium

from damrisk_nb.serving import notebooks_dir


def processes(server):
    return [psutil.Process(server.process.pid), *server.kernels()]


def megabytes(server):
    sizes = [process.memory_full_info() for process in processes(server)]
    return sum(getattr(size, "pss", size.uss) for size in sizes) / 1e6


def wait_until_idle(server, page, most=120):
    """Until the kernels have done their slower parts."""
    before = -1.0
    for _ in range(most):
        used = sum(sum(process.cpu_times()[:2]) for process in processes(server))
        if used - before < 0.05:
            return
        before = used
        page.wait_for_timeout(1000)


def measure(browser, notebook, count):
    server, visitors, sizes = Server("app"), [], []
    try:
        empty = megabytes(server)
        for _ in range(count):
            visitors.append(Visitor(browser))
            page = visitors[-1].page
            page.goto(server.url(notebook))
            page.locator(".dr-panel").first.wait_for()
            wait_until_idle(server, page)
            sizes.append(megabytes(server))
        each = (sizes[-1] - sizes[0]) / (count - 1)
        print(f"{notebook:<36}{empty:>10.0f}{sizes[0] - empty:>12.0f}{each:>12.0f}")
    finally:
        for visitor in visitors:
            visitor.context.close()
        server.stop()


def main():
    apps = [f"apps/{path.name}" for path in sorted((notebooks_dir() / "apps").glob("*.ipynb"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", default=apps)
    parser.add_argument("--pages", type=int, default=4, choices=range(2, 41), metavar="N")
    args = parser.parse_args()
    print(f"{'Page':<36}{'Server, MB':>10}{'First, MB':>12}{'Next, MB':>12}")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        for notebook in args.notebooks:
            measure(browser, notebook, args.pages)


if __name__ == "__main__":
    main()
