import shutil

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = ["background-networking", "component-update", "sync", "quic"]
CUT_OFF = """() => [...document.querySelectorAll("svg text")].filter(text => {
    const inner = text.getBoundingClientRect(), outer = text.ownerSVGElement.getBoundingClientRect();
    return inner.left < outer.left - 1 || inner.right > outer.right + 1;
}).map(text => text.textContent)"""

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{flag}" for flag in FLAGS)]
        with playwright.chromium.launch(executable_path=CHROMIUM, args=flags) as browser:
            yield browser


@pytest.mark.parametrize("kind", ["fitted", "analysed", "ran", "swept", "compared"])
@pytest.mark.slow
def test_a_report_loads_alone_and_fits_the_screen(kind, browser, request):
    report, requests, complaints = request.getfixturevalue(kind), [], []
    with browser.new_page() as tab:
        tab.on("request", lambda sent: requests.append(sent.url))
        for event in ("console", "pageerror", "dialog"):
            tab.on(event, lambda complaint: complaints.append(complaint))
        tab.goto(report.path.as_uri())
        for width in (1280, 375):
            tab.set_viewport_size({"width": width, "height": 800})
            assert tab.evaluate("document.documentElement.scrollWidth") <= width
            assert tab.evaluate(CUT_OFF) == []
        assert tab.locator("figure svg:visible").count() == len(report.figures) > 0
        assert tab.locator("script").count() == 0
        assert ("<script>" in tab.locator("header").inner_text()) == (kind in ("fitted", "analysed", "compared"))
    assert requests == [report.path.as_uri()]
    assert complaints == []
