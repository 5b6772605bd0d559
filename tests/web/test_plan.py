import pytest

from silwatch.journal.store import read_decisions
from tests.plants import PLANNED


@pytest.fixture
def plant(write_plant):
    return write_plant(**PLANNED)


def test_the_plan_is_adopted_through_the_checklist(dashboard, plant):
    client = dashboard(plant)
    (link,) = client.page("/plan").xpath("//a[starts-with(@href, '/adopt?')]/@href")
    form = client.page(link)
    assert client.submit(form, "adoption").status_code == 422
    ticked = {
        box.name: "yes"
        for box in form.xpath("//form[@id='adoption']//input[@type='radio' or @type='checkbox']")
    }
    assert client.submit(form, "adoption", **ticked).status_code == 200
    assert [(a.group, a.months) for a in read_decisions(plant / "silwatch.db").adoptions] == [("Valves", 18)]


def test_pins_and_confidence_come_from_the_address(dashboard, plant):
    client = dashboard(plant)
    assert "pinned" in client.page("/plan?confidence=90&group=Valves&months=6").text_content()
    assert "Confidence" in client.page("/plan?confidence=sure", 422).text_content()
