import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.support import axe
from tests.support.programs import require

DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 740}


@pytest.fixture
def new_page(request, demo):
    """Each has cookies of its own, and fails the test on a script error or a foreign request."""
    program, troubles = require("chromium", "chromium"), []

    def new_page():
        page = browser.new_page(
            base_url=demo.url, viewport=getattr(request, "param", PHONE), locale="ru-RU"
        )
        page.on("pageerror", lambda error: troubles.append(str(error)))
        page.on("console", lambda line: line.type == "error" and troubles.append(line.text))
        page.on(
            "request",
            lambda each: each.url.startswith((demo.url, "data:")) or troubles.append(each.url),
        )
        return page

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield new_page
        browser.close()
    # A test may pull the plug on purpose.
    assert [
        each for each in troubles if not re.search("DISCONNECTED|htmx:(send|after)", each)
    ] == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def look(page):
    """Checks that the page is accessible and fits both widths. With SCREENSHOTS set, saves it."""

    def look(name, *, thin_out=False):
        own, troubles = page.viewport_size, []
        for size in (DESKTOP, PHONE):
            page.set_viewport_size(size)
            if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
                troubles.append(f"wider than {size['width']}")
            if folder := os.environ.get("SCREENSHOTS"):
                picture = re.sub(r"\W+", "-", name)[:80]
                page.screenshot(path=Path(folder, f"{picture}-{size['width']}.png"))
        # At the narrower width, where tables scroll.
        assert troubles + axe.serious_problems(page, thin_out) == [], name
        page.set_viewport_size(own)

    return look
