"""Slider to repainted chart on a study, against a trivial widget in the same browser.

    python tests/benchmarks/slider_latency.py [STUDY.json]

The study is the example dam, unless a file is named. The sliders are those of the app, under the current study's bar.

The trivial widget is a plain ipywidgets slider whose callback writes its value into a label. Each is timed in the
page, from the slider's input event to the frame after its result is in the document. The two take turns, so that a
busy machine slows both. Exits with status 1 if the ratio of the medians is above the limit.
"""

import re
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))
from browser.harness import Server, Visitor, expect, find_chromium, write_notebook

LIMIT, AIM = 2.0, 1.5
ROUNDS, MOVES = 5, 12

TRIVIAL = """
import ipywidgets as w
slider, label = w.IntSlider(max=200), w.HTML("0").add_class("answer")
slider.observe(lambda change: setattr(label, "value", str(change.new)), "value")
w.VBox([slider, label])
"""
SLIDERS = "from damrisk_nb import widgets\nwidgets.CurrentStudy(widgets.SensitivitySliders(widgets.served_study()))"

TIMER = """async ([trivial, moves]) => {
  const target = document.querySelector(trivial ? ".answer" : ".dr-canvas");
  const watched = trivial ? { childList: true, subtree: true } : { attributeFilter: ["data-paints"] };
  const move = (step) => {
    if (trivial) {
      const key = step % 2 ? "ArrowLeft" : "ArrowRight";
      return document.querySelector(".noUi-handle").dispatchEvent(new KeyboardEvent("keydown", { key }));
    }
    const track = document.querySelector("input[type=range]");
    globalThis.step = ((globalThis.step ?? 0) + 1) % 100;  // never the same study twice
    track.value = 50 + globalThis.step;
    track.dispatchEvent(new Event("input"));
  };
  const times = [];
  for (let step = 0; step < moves; step++) {
    await new Promise((resolve) => setTimeout(resolve, 250));
    const start = performance.now();
    await new Promise((resolve) => {
      const observer = new MutationObserver(() => {
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(resolve));
      });
      observer.observe(target, watched);
      move(step);
    });
    times.push(performance.now() - start);
  }
  return times;
}"""


def measure(server: Server) -> dict[str, list[float]]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium())
        pages = {name: Visitor(browser).page for name in ("trivial", "sliders")}
        for name, page in pages.items():
            page.goto(server.url(f"{name}.ipynb"))
        expect(pages["trivial"].locator(".noUi-handle")).to_be_visible()
        expect(pages["sliders"].locator(".dr-canvas[data-paints]")).to_be_visible()
        expect(pages["sliders"].get_by_text("the most influential first")).to_be_visible()
        expect(pages["sliders"].get_by_text(re.compile("the guideline|the verdict"))).to_have_count(5)  # all is quiet
        times: dict[str, list[float]] = {name: [] for name in pages}
        for _ in range(ROUNDS):
            for name, page in pages.items():
                times[name] += page.evaluate(TIMER, [name == "trivial", MOVES])
        return times


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        write_notebook(Path(folder, "trivial.ipynb"), TRIVIAL)
        write_notebook(Path(folder, "sliders.ipynb"), SLIDERS)
        server = Server("app", folder, *(part for file in sys.argv[1:] for part in ("--study", Path(file).resolve())))
        try:
            times = measure(server)
        finally:
            server.stop()
    medians = {name: statistics.median(values) for name, values in times.items()}
    for name, values in times.items():
        print(
            f"{name:8} median {medians[name]:.0f} ms, 90th percentile {statistics.quantiles(values, n=10)[-1]:.0f} ms"
        )
    ratio = medians["sliders"] / medians["trivial"]
    print(f"ratio    {ratio:.2f} (limit {LIMIT}, aim {AIM})")
    return int(ratio > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
