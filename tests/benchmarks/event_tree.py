"""Milliseconds that the event tree builder takes in the kernel, at 200 and at 2,000 branches.

Run on a quiet machine: python tests/benchmarks/event_tree.py [--repeats N] [--browser]
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

import damrisk_nb as dr
from damrisk_nb import widgets

SIZES = (200, 2000)


def tree_of(size):
    """Two outcomes at each node, of which the first is uncertain and given at four loads."""

    def outcomes(count, label):
        if count < 2:
            return []
        p = [dr.Triangular(min=likely / 2, mode=likely, max=likely * 1.5) for likely in (0.05, 0.1, 0.3, 0.6)]
        share = (count - 2) // 4 * 2
        first, second = outcomes(share, f"{label}1"), outcomes(count - 2 - share, f"{label}2")
        return [
            dr.Branch(name=f"Erosion passes zone {label}", p=p, branches=first, breach=not first),
            dr.Branch(name=f"Zone {label} holds", p="remainder", branches=second),
        ]

    return dr.EventTree(name=f"{size} branches", x=[1, 2, 3, 4], branches=outcomes(size, "A"))


def milliseconds(action, repeats, settle=lambda: None):
    times = []
    for turn in range(repeats + 1):  # the first only warms up
        start = time.perf_counter()
        action(turn)
        times.append(1000 * (time.perf_counter() - start))
        settle()
    return statistics.median(times[1:])


def in_kernel(size, repeats):
    tree, opened = tree_of(size), []

    def settle():
        opened[-1]._results.tabs.views["Response curve"].task.wait()

    times = {"Open": milliseconds(lambda _: opened.append(widgets.EventTreeBuilder(tree)), repeats, settle)}
    builder = opened[-1]
    actions = {
        "Select a branch": lambda turn: builder._canvas._on_select("tree.0" + ".0" * (turn % 2)),
        "Rename it": lambda turn: builder._inspector.name.enter(f"Name {turn}"),
        "Change a probability": lambda turn: builder._inspector.probability.body.table.enter(3, 2, f"0.6{turn}1"),
        "Move the load": lambda turn: builder._results.slider.slide(10 + turn),
        "Unfold all": lambda _: builder._canvas._on_unfold(),
        "Save as SVG": lambda _: builder._canvas.file("SVG"),
    }
    return times | {name: milliseconds(action, repeats, settle) for name, action in actions.items()}


def in_browser(size, repeats):
    """From a key on the load slider to the repainted drawing."""
    from playwright.sync_api import sync_playwright

    sys.path.insert(0, str(Path(__file__).parents[1]))
    from browser.harness import Server, Visitor, find_chromium, write_notebook

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        Path(folder, "tree.json").write_text(tree_of(size).to_json())
        code = "import damrisk_nb as dr, damrisk_nb.widgets as w\n"
        code += "w.EventTreeBuilder(dr.EventTree.from_json(open('tree.json').read()))"
        write_notebook(Path(folder, "tree.ipynb"), code)
        server = Server("app", folder)
        try:
            page = Visitor(playwright.chromium.launch(executable_path=find_chromium())).page
            page.goto(server.url("tree.ipynb"))
            page.get_by_role("figure", name="Response curve").locator("svg").wait_for()
            slider, heading = page.get_by_label("Load slider"), "document.querySelector('.dr-tree-head').textContent"
            slider.focus()

            def step(_):
                before = page.evaluate(heading)
                page.keyboard.press("ArrowLeft")
                page.wait_for_function(f"before => {heading} !== before", arg=before)

            return {"Slider to drawing, in a browser": milliseconds(step, repeats)}
        finally:
            server.stop()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--browser", action="store_true", help="time the load slider in Chromium too")
    args = parser.parse_args()
    small, large = (
        in_kernel(size, args.repeats) | (in_browser(size, args.repeats) if args.browser else {}) for size in SIZES
    )
    print(f"{'Milliseconds':<32}{SIZES[0]:>8,}{SIZES[1]:>8,}{'Ratio':>7}")
    for name in small:
        print(f"{name:<32}{small[name]:>8.0f}{large[name]:>8.0f}{large[name] / small[name]:>7.1f}")


if __name__ == "__main__":
    main()
