"""A real browser on the page. Every test also checks its console and where it sent requests."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
FLAGS += ["--disable-background-networking", "--disable-component-update"]
PATIENCE = 60_000  # ms; only ever used up by a failure


class Shop:
    """What a buyer does on the page."""

    def __init__(self, page):
        self.page = page
        self.homes = []
        self.tolerated = []  # parts of console errors that a test provokes

    def visit(self, url):
        self.homes += [url, f"blob:{url}"]
        self.page.goto(url)
        expect(self.page.locator("#welcome")).to_be_visible()

    def press(self, name):
        self.page.get_by_role("button", name=name).first.click()

    def settled(self, order="current"):
        expect(self.page.locator("body")).to_have_attribute("data-order", order)

    def example(self):
        self.press("Try the example")
        self.settled()

    def choose(self, name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        self.page.locator("#picker").set_input_files(file)

    def add(self, name, text, order="current"):
        self.choose(name, text)
        expect(self.page.locator("#file-list")).to_contain_text(name)
        self.settled(order)

    def paste(self, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+V")

    def cell(self, row, column):
        return self.page.locator(f"#cell-{row}-{column}")

    def quantity(self, item):
        return self.page.get_by_label(f"Order of {item}", exact=True)

    def figures(self):
        """What the order costs, what it should earn, and a bad day."""
        texts = self.page.locator("#headline dd").all_inner_texts()
        return [float(text.replace(",", "")) for text in texts]

    def download(self, name, folder):
        with self.page.expect_download() as caught:
            self.press(name)
        path = folder / caught.value.suggested_filename
        caught.value.save_as(path)
        return path

    def check_access(self):
        found = Axe().run(self.page).response["violations"]
        grave = [one for one in found if one["impact"] in ("serious", "critical")]
        assert [(one["id"], one["nodes"][0]["html"]) for one in grave] == []
        root = self.page.locator("html")
        assert root.evaluate("root => root.scrollWidth - root.clientWidth") == 0


@pytest.fixture(scope="module")
def chromium():
    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        assert not os.environ.get("CI"), "CI must have a browser"
        pytest.skip("chromium is not installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def shop(chromium, app_url):
    context = chromium.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(PATIENCE)
    page = context.new_page()
    errors, addresses = [], []
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    context.on("request", lambda request: addresses.append(request.url))
    shop = Shop(page)
    shop.visit(app_url)
    yield shop
    context.close()
    assert [text for text in errors if not any(part in text for part in shop.tolerated)] == []
    assert [url for url in addresses if not url.startswith(tuple(shop.homes))] == []
