from browser.harness import expect, paste

from damrisk_nb import screening

NAME = '<img src=x onerror="document.title=1">'


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def test_screening_a_new_mode(page, voila):
    page.goto(voila.url("apps/screening.ipynb"))
    colour = page.get_by_role("group", name="On the matrix")
    expect(page.get_by_role("cell", name="Low, category 9: yellow", exact=True)).to_contain_text("1?")
    expect(page.get_by_text("it would be red at Moderate likelihood")).to_be_visible()

    gate = page.get_by_role("button", name="Spillway gate fails to open, on the matrix")
    gate.press("Enter")
    expect(colour).to_contain_text("Red")
    expect(gate).to_be_focused()

    page.get_by_role("button", name="Add a mode").press("Enter")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Mode 7")
    enter(page, "Name", NAME)
    expect(page.get_by_role("heading", name=f"7. {NAME}")).to_be_visible()

    page.get_by_role("tab", name="Likelihood").click()
    enter(page, "Load probability, a year", "1 in 1,000")
    enter(page, "× Response, given that load", "20")
    expect(page.get_by_text("20 is not a probability")).to_be_visible()
    enter(page, "× Response, given that load", "20%")
    expect(page.get_by_text("0.001 × 0.2 = 2E-4 a year, which is Moderate")).to_be_visible()

    page.get_by_role("tab", name="Consequence").click()
    page.get_by_role("button", name="Add reach").click()
    paste(page.get_by_label("Reaches: Reach, row 1"), "Town\t\t300\t\t\t90,000\t1,000\t\t5")
    expect(page.get_by_role("group", name="Consequence", exact=True)).to_contain_text("135 lives")
    expect(colour).to_contain_text("Red")
    expect(page.get_by_label("Reaches: Warning (min), row 1")).to_be_in_viewport(ratio=1)

    page.set_viewport_size({"width": 860, "height": 1200})  # a notebook's width
    expect(page.get_by_label("Reaches: Warning (min), row 1")).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 1280, "height": 720})

    page.get_by_role("tab", name="Likelihood").click()
    page.get_by_text("indirect evidence leans to unlikely").click()
    expect(colour).to_contain_text("Yellow")
    expect(page.get_by_text("the numbers give Moderate")).to_be_visible()
    assert page.locator(".dr img").count() == 0

    with page.expect_download() as download:
        page.get_by_role("button", name="Download", exact=True).click()
    saved = screening.assess(screening.load(download.value.path()))[NAME]
    assert (saved.likelihood, saved.life_loss) == ("Low", 135)

    page.get_by_role("button", name="Remove", exact=True).click()
    expect(page.get_by_role("heading", name="6. Landslide wave")).to_be_visible()
    page.locator("input[type=file]").first.set_input_files(download.value.path())
    expect(page.get_by_role("heading", name=f"7. {NAME}")).to_be_visible()


def test_pasting_promoting_and_changing_ones_mind(page, voila):
    page.goto(voila.url("apps/screening.ipynb"))
    page.get_by_role("button", name="Start my own register").click()
    expect(page.get_by_label("Name", exact=True)).to_have_value("Mode 1")
    enter(page, "Name", "Piping")
    page.get_by_role("tab", name="Likelihood").click()
    enter(page, "Or a known failure probability", "1E-3")
    page.get_by_role("tab", name="Consequence").click()
    page.get_by_role("button", name="Add reach").click()
    block = "Reach\tPeople\tHomes\tDepth (ft)\tWarning (min)\nTown\t2000\t\t4\t90\nFarms\t\t50\t3\t120"
    paste(page.get_by_label("Reaches: Reach, row 1"), block)
    expect(page.get_by_role("group", name="Consequence", exact=True)).to_contain_text("0.645 lives")

    page.get_by_role("tab", name="Study").click()
    page.get_by_role("button", name="Promote to a new study").click()
    expect(page.get_by_text('"Piping" is in the study')).to_be_visible()
    page.get_by_role("tab", name="Likelihood").click()
    enter(page, "Or a known failure probability", "2E-4")
    page.get_by_role("button", name="Update its probability").click()
    expect(page.get_by_text("The study has a probability of")).to_have_count(0)

    page.get_by_role("tab", name="Consequence").click()
    page.get_by_role("button", name="Add reach").click()
    enter(page, "Reaches: People, row 3", "40")
    page.get_by_role("button", name="Add a mode").click()
    expect(page.get_by_text("Unfinished entries are not counted yet. See Piping: Reaches.")).to_be_visible()
    page.reload()
    page.get_by_role("button", name="Restore").click()
    page.get_by_role("button", name="Piping, on the matrix").click()
    page.get_by_role("tab", name="Consequence").click()
    expect(page.get_by_label("Reaches: People, row 3")).to_have_value("40")

    page.goto(voila.url("apps/hill.ipynb"))
    expect(page.get_by_role("group", name="Annual failure probability (AFP)")).to_contain_text("2E-4")
