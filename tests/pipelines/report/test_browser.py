import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.pipelines.made_up import require


@pytest.fixture(scope="module")
def visit(awkward, tmp_path_factory):
    """The page as it arrives by mail, with no file beside it."""
    alone = tmp_path_factory.mktemp("mail") / "index.html"
    shutil.copy(awkward.folder / "index.html", alone)
    program = require("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--host-resolver-rules=MAP * ~NOTFOUND"]
        )
        page, complaints, requests = browser.new_page(), [], []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda complaint: complaints.append(complaint))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(alone.as_uri())
        yield page, complaints, requests
        browser.close()


def column(page, table, number):
    return page.locator(f"#{table} tbody tr:visible td:nth-child({number})").all_inner_texts()


def test_the_page_loads_alone_with_no_error_and_no_request(visit):
    page, complaints, requests = visit
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    widths = page.evaluate("Array.from(document.images, image => image.naturalWidth)")
    assert len(widths) >= 6
    assert min(widths) > 0


def test_a_column_sorts_by_number_both_ways(visit):
    page, complaints, _ = visit
    head = page.locator("#berth-by-instance th[scope=col]").nth(1)
    rising = ["9", "9", "90", "90", "900", "900", "9000"]
    head.click()
    assert column(page, "berth-by-instance", 2) == rising
    head.click()
    assert column(page, "berth-by-instance", 2) == rising[::-1]
    assert complaints == []


def test_rows_filter_and_the_best_value_stands_out(visit):
    page, *_ = visit
    page.locator("details:has(#berth-summary) input").fill("=1+")
    assert column(page, "berth-summary", 1) == ["=1+1"]
    best = page.locator("#berth-summary tr:visible td.best").first
    assert best.evaluate("cell => getComputedStyle(cell).fontWeight") == "700"


def test_the_last_rows_stay_below_when_a_column_is_sorted(visit):
    page, *_ = visit
    page.locator("#berth-by-instance th[scope=col]").first.click()
    assert page.locator("#berth-by-instance tfoot td:first-child").all_inner_texts() == [
        "Mean",
        "Best",
        "Proven",
    ]


def test_on_a_phone_only_tables_and_figures_scroll_sideways(visit):
    page, *_ = visit
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator("#berth-by-instance td.long").first.bounding_box()["width"] < 375 * 0.55
    page.locator("details:has(#berth-by-instance)").get_by_text("more columns to the right").wait_for()
