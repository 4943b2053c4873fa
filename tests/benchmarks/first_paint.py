"""Seconds from asking for a page to its first widget, and to its charts, against a trivial page on a cold kernel.

Run on a quiet machine: python tests/benchmarks/first_paint.py [APP ...] [--repeats N]
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from browser.harness import Server, Visitor, find_chromium, write_notebook

from damrisk_nb.serving.notebooks import copy_notebooks

CHARTS_DRAWN = "[...document.querySelectorAll('.dr-canvas')].every((chart) => chart.dataset.paints)"


def wait_for_spare(server):
    """Until the server's spare kernel has done its imports."""
    while not (server.kernels() and all(kernel.cpu_percent(0.5) < 2 for kernel in server.kernels())):
        time.sleep(0.1)


def visit(browser, server, notebook):
    """A new viewer, with an empty cache: seconds to a control, seconds to the charts, and the kernel's megabytes."""
    visitor = Visitor(browser)
    start = time.perf_counter()
    visitor.page.goto(server.url(notebook), wait_until="commit")
    visitor.page.locator(".jupyter-widgets :is(input, select, button), .jupyter-button").locator(
        "visible=true"
    ).first.wait_for()
    first = time.perf_counter() - start
    visitor.page.wait_for_function(CHARTS_DRAWN)
    drawn = time.perf_counter() - start
    kernels = sorted(server.kernels(), key=psutil.Process.create_time)[:1]
    memory = sum(kernel.memory_full_info().uss for kernel in kernels) / 1e6
    visitor.context.unroute_all()  # or the page's farewell to its kernel is lost
    visitor.page.goto("about:blank")
    psutil.wait_procs(kernels, timeout=3)
    visitor.context.close()
    return first, drawn, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("apps", nargs="*", help="such as hill; default: all")
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        copy_notebooks(folder)
        apps = args.apps or sorted(path.stem for path in folder.glob("apps/*.ipynb"))
        write_notebook(folder / "apps/trivial.ipynb", "import ipywidgets\nipywidgets.Button(description='Go')")
        browser, rounds = playwright.chromium.launch(executable_path=find_chromium()), []
        cold, warm = Server("app", folder), Server("app", folder, env={"DAMRISK_SPARE_KERNEL": 1})
        try:
            # The apps take turns, so that a change in the machine's load falls on all. The first round only warms up.
            for _ in range(args.repeats + 1):
                wait_for_spare(warm)
                rounds.append([visit(browser, cold, "apps/trivial.ipynb")])
                for app in apps:
                    wait_for_spare(warm)
                    rounds[-1].append(visit(browser, warm, f"apps/{app}.ipynb"))
        finally:
            cold.stop()
            warm.stop()
    apps = ["trivial, cold", *apps]
    medians = [[statistics.median(run[row][i] for run in rounds[1:]) for i in range(3)] for row in range(len(apps))]
    print(f"{'Page':<14}{'First paint':>12}{'Ratio':>7}{'With charts':>13}{'Ratio':>7}{'Kernel':>10}")
    for app, (first, drawn, memory) in zip(apps, medians, strict=True):
        floor = medians[0][0]
        print(f"{app:<14}{first:>10.2f} s{first / floor:>7.2f}{drawn:>11.2f} s{drawn / floor:>7.2f}{memory:>7.0f} MB")


if __name__ == "__main__":
    main()
