import pytest
from playwright.sync_api import expect

from silwatch.journal.store import read_entries
from silwatch.review.accounts import account_name
from silwatch.web.links import NAVIGATION
from tests.review.plants import rewrite

pytestmark = pytest.mark.browser

expect.set_options(timeout=30_000)

MARKUP = "<img src=x onerror=alert(1)>"


def test_from_the_queue_through_classifying_and_adopting_to_a_closed_review(plant, serve, browser):
    _, url = serve(plant)
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        page, faults, requested = context.new_page(), [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: requested.append(request.url))
        page.goto(url)
        page.get_by_role("link", name="Review 2 notifications").click()

        # By keyboard alone: merge the two, then classify the one that is left.
        expect(page.locator("#detail h3")).to_have_text("N3")
        page.keyboard.press("j")
        expect(page.locator("#detail h3")).to_have_text("N2")
        page.keyboard.type("am")
        expect(page.locator("#effect")).to_contain_text("N3 (2022-03-08) merges into N2")
        expect(page.get_by_label("Your name")).to_have_value(account_name())
        page.keyboard.type("The same slow stroke")
        page.keyboard.press("Tab")
        page.keyboard.type("Reviewer A\n")
        expect(page.locator("#done")).to_contain_text("N3: Merged into N2")
        expect(page.locator("#detail h3")).to_have_text("N2")
        page.keyboard.press("5")
        expect(page.locator("#effect")).to_contain_text("interval by the published rule 12 → 18 months")
        page.keyboard.type(f"Within its time {MARKUP}\n")
        expect(page.get_by_text("Nothing is waiting")).to_be_visible()

        page.locator("#done").get_by_role("link", name="Valves").click()
        page.get_by_role("link", name="Adopt an interval").click()
        months = page.get_by_label("Months for Valves")
        expect(page.locator("#adoption")).to_contain_text("every 18 months instead of 12")
        months.fill("60")
        expect(page.locator("#beyond")).to_be_visible()
        expect(page.locator("#effect")).to_contain_text("would miss the target")
        months.fill("6")
        expect(page.locator("#checklist")).to_be_hidden()
        months.fill("18")
        page.get_by_label("Reason").fill("One failure in three years")
        page.get_by_role("button", name="Adopt").click()
        expect(page.locator("#refusal")).to_contain_text("checklist question 6 is open")
        for answer in page.get_by_role("radio", name="Yes").all():
            answer.check()
        page.get_by_role("button", name="Adopt").click()
        expect(page.locator("#done")).to_contain_text("Adopted 18 months from 2024-01-01")

        page.get_by_role("link", name="Reviews").click()
        page.get_by_label("Title").fill("Review 2023")
        page.get_by_label("Reason").fill("Yearly review")
        page.get_by_role("button", name="Close the review").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Review 2023")
        expect(page.get_by_role("row", name="Valves Within design")).to_contain_text("1.58e-6")
        page.get_by_role("link", name="Journal").click()
        expect(page.get_by_role("cell", name=MARKUP)).to_be_visible()

        page.set_viewport_size({"width": 360, "height": 740})
        others = "group?name=Valves function?name=Blowdown tag?name=V2 notification?key=N2 queue?view=all"
        others += " tags journal"
        others += (
            " what-if?function=Blowdown adopt?group=Valves entry?number=3 review?entry=4 compare?before=4"
        )
        for path in (*(path[1:] for path, _ in NAVIGATION), *others.split()):
            page.goto(url + path)
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path

    # Chromium logs the form that was refused on purpose.
    assert [fault for fault in faults if "status of 422" not in str(fault)] == []
    assert [address for address in requested if not address.startswith(url)] == []
    entries = read_entries(plant / "silwatch.db")
    assert [(entry.kind, entry.name) for entry in entries] == [
        (kind, "Reviewer A") for kind in ("merge", "classify", "adopt", "review")
    ]


def test_a_suggestion_is_taken_only_for_the_ticked_notifications_that_share_it(plant, serve, browser):
    rewrite(plant / "failures.csv", "Still slow", "Paint damaged")
    rewrite(plant / "failures.csv", "UNK,Slow", "UNK,Remained at 40 % on ESD")
    _, url = serve(plant)
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(url + "queue")
        expect(page.locator("#detail h3")).to_have_text("N3")
        page.keyboard.type("as")
        expect(page.get_by_label("Tick N3")).to_be_checked()
        expect(page.get_by_label("Tick N2")).not_to_be_checked()
        expect(page.locator("[name=decision][value=safe]")).to_be_checked()
