"""The controls that every page is built from, and the server, as a viewer meets them."""

import time

from browser.harness import PATIENCE, expect, write_notebook

PAGE = """
    import time
    import altair as alt
    from damrisk_nb.widgets.base import *

    def bar(width):
        data = alt.Data(values=[{"v": width}])
        return alt.Chart(data).mark_bar().encode(x="v:Q").properties(width="container")

    def slide(value):
        heard.append(value)
        chart.show(bar(value))
        echo.show(f"{len(heard)} events, last {value}")

    def work(progress):
        while True:
            time.sleep(0.05)
            progress(0.5)

    heard, echo, task, chart = [], Html(), Task("Simulating"), ChartView(bar(0), name="Bar")
    Panel(
        Slider("Chance", 0, slide, low=1e-6, high=1, log=True, probability=True),
        Row(
            Upload("Choose", lambda name, data: echo.show(f"{name} has {len(data)} bytes")),
            Download("Save", lambda: "a,b", "table.csv"),
            Button("Break", lambda: 1 / 0),
            Button("Run", lambda: task.start(work, print)),
            Button("Count", lambda: task.start(lambda progress: "counted", echo.show)),
        ),
        task,
        echo,
        Results(chart, ChartView(bar(1), name="Second")),
    )
"""


def test_the_controls_work_offline(show, tmp_path):
    page = show(PAGE)
    chance, chart = page.get_by_label("Chance", exact=True), page.get_by_role("figure", name="Bar")
    expect(page.locator(".dr-canvas svg")).to_have_count(2)
    expect(chance).to_have_value("0")

    # Many moves in one turn of the browser, before any answer can come: only the first and the last are sent.
    page.get_by_label("Chance slider").evaluate(
        "range => { for (let i = 10; i <= 200; i++) { range.value = i; range.dispatchEvent(new Event('input')) } }"
    )
    expect(page.get_by_text("2 events, last 1")).to_be_visible()
    expect(chart.locator("[aria-label='v: 1']")).to_have_count(1)

    page.get_by_role("button", name="Run").click()
    chance.fill("7")
    chance.press("Enter")
    expect(page.get_by_text("7 is not a probability")).to_be_visible()
    expect(page.get_by_text("Out of date")).to_be_visible()
    chance.press("Escape")
    expect(chance).to_have_value("1")
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("progressbar")).to_be_hidden()
    page.get_by_role("button", name="Count").click()
    expect(page.get_by_text("counted")).to_be_visible()

    page.get_by_role("button", name="Break").click()
    expect(page.get_by_text("ZeroDivisionError")).to_be_visible()

    for size, answer in [(12_000_000, "has 12000000 bytes"), (26_000_000, "the limit is 25 MB")]:
        (tmp_path / f"{size}.json").write_bytes(bytes(size))
        page.locator("[type=file]").set_input_files(tmp_path / f"{size}.json")
        expect(page.get_by_text(answer)).to_be_visible()

    for button, start in [("Save", b"a,b"), ("Save Bar as SVG", b"<svg"), ("Save Bar as PNG", b"\x89PNG")]:
        with page.expect_download() as download:
            page.get_by_role("button", name=button, exact=True).click()
        assert download.value.path().read_bytes().startswith(start)


def test_a_kernel_ends_with_its_page_and_not_before(new_page, start_server, tmp_path):
    write_notebook(tmp_path / "own.ipynb", "from damrisk_nb.widgets.base import *\nButton('Ask', lambda: say('Here'))")
    server = start_server("app", tmp_path / "own.ipynb", env={"DAMRISK_CULL_SECONDS": 8})
    kept, lost = new_page(), new_page()

    def wait_until(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            kept.wait_for_timeout(100)

    def connect(page, kernels):
        """A slow browser may lose its kernel before it has connected to it, and must then load the page again."""
        ask = page.get_by_role("button", name="Ask")
        page.goto(server.link)
        wait_until(lambda: ask.is_visible() or len(server.kernels()) < kernels)
        return ask.is_visible() and len(server.kernels()) == kernels

    assert any(connect(kept, 1) for _ in range(5)) and any(connect(lost, 2) for _ in range(5))
    lost.close()  # with no farewell, as when a laptop's lid is shut
    wait_until(lambda: len(server.kernels()) == 1)
    kept.get_by_role("button", name="Ask").click()  # it has been idle for longer than the other
    expect(kept.get_by_text("Here")).to_be_visible()


def test_a_token_guards_every_page_and_opens_a_deep_link(new_page, start_server, tmp_path):
    write_notebook(tmp_path / "index.ipynb", "print('The first page')")
    write_notebook(tmp_path / "join.ipynb", "import os\nprint(os.environ['QUERY_STRING'].split('&')[-1])")
    server = start_server("app", tmp_path, env={"DAMRISK_TOKEN": "sesame"})
    page = new_page()
    for address in (server.url(), server.url("join.ipynb"), server.url("join.ipynb?token=wrong")):
        page.goto(address)
        expect(page.get_by_text("needs the whole link")).to_be_visible()
    assert server.kernels() == []
    page.get_by_label("token").fill("guess")
    page.keyboard.press("Enter")
    expect(page.get_by_text("not the right one")).to_be_visible()
    page.goto(server.link)
    expect(page.get_by_text("The first page")).to_be_visible()
    page.goto(server.url("join.ipynb?code=cookie"))
    expect(page.get_by_text("code=cookie")).to_be_visible()
    phone = new_page()
    phone.goto(server.url("join.ipynb?token=sesame&code=ABC123"))
    expect(phone.get_by_text("code=ABC123")).to_be_visible()
