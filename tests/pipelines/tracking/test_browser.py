"""A reviewer's way through `quaylab ui`, in a real browser, on a folder that has moved."""

import shutil
import signal

import pytest
from playwright.sync_api import expect, sync_playwright

from tests import driving
from tests.pipelines.tracking.mirroring import BEST, sync

pytestmark = pytest.mark.xdist_group("tracking")

# Milliseconds. No test may depend on the machine being idle.
PATIENCE = 300_000


def test_from_the_printed_address_to_the_best_configuration_a_comparison_and_a_picture(reported, tmp_path):
    driving.need_programs("chromium")
    shutil.copytree(reported, tmp_path / "before")
    sync(tmp_path / "before")
    moved = shutil.move(tmp_path / "before", tmp_path / "my ?quay é 50%")
    with driving.running(driving.start(tmp_path, "ui", moved, "--port", driving.free_port())) as server:
        address = next(line for line in server.stdout if "http://127.0.0.1" in line).split()[-1]
        listening = [one for process in driving.survivors(tmp_path) for one in process.net_connections()]
        assert {one.laddr.ip for one in listening} == {"127.0.0.1"}
        with sync_playwright() as playwright:
            # No name resolves, so the page can reach nothing but the server.
            only_loopback = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=only_loopback)
            page = browser.new_page(viewport={"width": 1600, "height": 900})
            page.set_default_timeout(PATIENCE)
            review(page, address, tmp_path)
        server.send_signal(signal.SIGINT)
        driving.ended(server)
    assert not driving.survivors(tmp_path)


def review(page, address, screenshots):
    page.goto(address)
    first, second = (page.locator(f".ag-row[row-index='{place}']") for place in (0, 1))
    expect(first.get_by_role("link")).to_have_text(BEST, timeout=PATIENCE)
    expect(second.locator("[col-id='metrics.`mean_gap`']")).to_have_text("9", timeout=PATIENCE)
    page.get_by_text(f"{BEST} is best over 2 instances").wait_for()
    best_plans = page.get_by_role("link", name="Best plans").get_attribute("href")
    page.screenshot(path=screenshots / "summary.png")

    for row in (first, second):
        row.locator(".ag-selection-checkbox").get_by_role("checkbox").check()
    page.get_by_role("button", name="Compare", exact=True).click()
    page.get_by_text("Comparing 2 Runs").wait_for()
    page.get_by_role("row", name=f"Run Name: {BEST} mine mu=1 sigma=2").wait_for()
    page.screenshot(path=screenshots / "comparison.png")

    page.goto(address.partition("#")[0] + best_plans)
    page.get_by_text("2 matching runs").wait_for()
    page.screenshot(path=screenshots / "best.png")
    page.get_by_role("link", name=f"{BEST} on berth ships=4").click()
    page.get_by_role("tab", name="Artifacts").click()
    page.get_by_text("plan.png").first.click()
    page.wait_for_function("document.querySelector('img[alt=\"plan.png\"]')?.naturalWidth > 500")
