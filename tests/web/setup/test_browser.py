import tomllib

import pytest
from playwright.sync_api import expect

import silwatch
from tests.web.setup.plants import (
    EQUIPMENT,
    GROUPS,
    OWN_DOCUMENTS,
    SITE_FAILURES,
    WORKBOOKS,
    contents,
    set_up_own_documents,
)

pytestmark = pytest.mark.browser

expect.set_options(timeout=30_000)

DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""
PASTE = """(cell, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


@pytest.fixture
def page(browser):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        yield page
        assert faults == []


def test_from_an_empty_folder_to_the_first_verdict(folder, serve, page):
    _, url = serve(folder)
    set_up_own_documents(page, url)
    expect(page.get_by_role("heading", level=1)).to_have_text("North")
    expect(page.locator(".headline").first).to_contain_text("function")

    # The same plant as with the groups table that the case comes with, and no export is touched.
    ours, theirs = (silwatch.assess(silwatch.load_plant(path)) for path in (folder, OWN_DOCUMENTS))
    assert len(theirs.functions) == 12
    assert [(f.function, f.verdict, f.pfd_actual) for f in ours.functions] == [
        (f.function, f.verdict, pytest.approx(f.pfd_actual)) for f in theirs.functions
    ]
    files = contents(folder)
    del files["groups.csv"]
    assert files == {file.name: file.read_bytes() for file in WORKBOOKS}


def test_documents_that_need_nothing_take_a_drop_and_a_click_even_without_scripts(folder, serve, browser):
    _, url = serve(folder)
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(url)
        page.locator("#files").set_input_files([*WORKBOOKS, OWN_DOCUMENTS / "groups.csv"])
        page.get_by_role("button", name="Add the files").click()
        page.get_by_role("link", name="Show the verdict").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("North")


def test_files_that_are_chosen_before_the_script_has_loaded_are_added(folder, serve, page):
    _, url = serve(folder)
    held = []
    page.route("**/setup.js", lambda route: held.append(route), times=1)
    page.goto(url, wait_until="commit")
    page.locator("#files").set_input_files(WORKBOOKS)
    held[0].continue_()
    expect(page.get_by_role("link", name="Fill in the design values")).to_be_visible()
    assert set(contents(folder)) == {file.name for file in WORKBOOKS}


def test_a_choice_that_is_made_before_the_script_has_loaded_is_counted(folder, serve, page):
    _, url = serve(folder)
    page.goto(url)
    page.evaluate(DROP, {"equipment.csv": EQUIPMENT, "failures.csv": SITE_FAILURES})
    link = page.get_by_role("link", name="Set up the notifications")
    address, held = link.evaluate("link => link.href"), []
    page.route("**/setup.js", lambda route: held.append(route))
    page.goto(address, wait_until="commit")
    page.get_by_label("Tag", exact=True).select_option(label="Notification type")
    expect(page.locator("#fit-tag")).to_contain_text("5 of 5 in the register")
    held[0].continue_()
    expect(page.locator("#fit-tag")).to_contain_text("0 of 5 in the register", timeout=15_000)


def test_a_column_a_code_and_a_filter_are_chosen_with_live_counts(folder, serve, page):
    _, url = serve(folder)
    page.goto(url)
    page.evaluate(DROP, {"equipment.csv": EQUIPMENT, "failures.csv": SITE_FAILURES})
    page.get_by_role("link", name="Set up the notifications").click()

    expect(page.locator("#fit-tag")).to_contain_text("5 of 5 in the register")  # the readers' offer
    page.get_by_label("Tag", exact=True).select_option(label="Notification type")
    expect(page.locator("#fit-tag")).to_contain_text("0 of 5 in the register")
    page.get_by_label("Tag", exact=True).select_option(label="Thing")
    expect(page.locator("#fit-tag")).to_contain_text("5 of 5 in the register")
    assert not (folder / "silwatch.toml").exists()
    page.get_by_role("button", name="Save and go on").click()

    expect(page.locator("#count")).to_contain_text("2 codes not known, on 5 rows")
    page.get_by_label("V01").select_option("FTC")
    expect(page.locator("#count")).to_contain_text("1 code not known, on 2 rows")
    page.get_by_label("V02").select_option("ELU")
    expect(page.locator("#count")).to_contain_text("Every code is known")
    page.get_by_role("button", name="Save and go on").click()

    page.get_by_label("Z9").uncheck()
    expect(page.locator("#count")).to_contain_text("3 of 5 rows are read")
    expect(page.locator(".warning")).to_contain_text("may be dangerous failures: 1")
    page.get_by_role("button", name="Save and finish").click()

    page.get_by_role("link", name="Fill in the design values").click()
    page.get_by_label("Design rate of Valves").evaluate(PASTE, "2e-6\t12 months\t\tFTC\r\n")
    page.get_by_role("button", name="Save and show the verdict").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("North")

    assert tomllib.loads((folder / "silwatch.toml").read_text()) == {
        "columns": {"failures": {"tag": "Thing"}},
        "codes": {"mode": {"V01": "FTC", "V02": "ELU"}},
        "drop": {"failures": {"Notification type": ["Z9"]}},
    }
    group = silwatch.assess(silwatch.load_plant(folder)).groups[0]
    assert (group.du_failures, group.design_rate) == (2, 2e-6)  # notifications 101 and 103

    page.evaluate("location.href = '/setup'")
    page.wait_for_url(url + "setup")
    page.evaluate(DROP, {"groups.csv": GROUPS})
    expect(page.get_by_role("heading", level=1)).to_have_text("The folder has a file of this name")
    page.get_by_role("button", name="Do not add it").click()
    page.set_viewport_size({"width": 360, "height": 740})
    sheet = "setup/sheet?table=failures&file=failures.csv&step="
    for path in (
        "setup",
        "setup/design",
        "setup/holdings",
        sheet + "columns",
        sheet + "codes",
        sheet + "rows",
    ):
        page.goto(url + path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
