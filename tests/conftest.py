"""Fixtures for the tests that need more than the checkout."""

import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which --no-skips forbids.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def reference_data():
    """The folder of data that may not be redistributed: `hmd`, `hmd-life-tables`, `samples` and so on."""
    folder = os.environ.get("MODALAGE_TEST_DATA")
    if not folder:
        pytest.skip("needs HMD files: set MODALAGE_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def hmd_folder(reference_data):
    return reference_data / "hmd"


@pytest.fixture(scope="session")
def built_book():
    """The folder of the book's HTML pages: $MODALAGE_TEST_BOOK, else _build/html."""
    folder = Path(os.environ.get("MODALAGE_TEST_BOOK") or ROOT / "_build/html").resolve()
    if not (folder / "index.html").exists():
        pytest.skip("needs the built book: run `make book` first")
    return folder


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium. Not for the whole session, since Playwright's event loop would stay running."""
    found = [
        path for name in ("chromium", "google-chrome", "chromium-browser") if (path := shutil.which(name))
    ]
    if not found:
        pytest.skip("needs chromium or google-chrome on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0])


@pytest.fixture
def open_page(browser):
    """`open_page(path, width=1280)` loads a file with no network, and returns Playwright's page.

    The test fails if the page asks for anything but a file that exists, or if a script raises an error.
    """
    context, faults = browser.new_context(offline=True), []
    context.set_default_timeout(60_000)
    context.on("requestfailed", lambda r: "ABORTED" in r.failure or faults.append(f"cannot load {r.url}"))

    def load(path, width=1280):
        page = context.new_page()
        # The theme declares this name twice on every page, to no harm.
        page.on("pageerror", lambda error: "THEBE_JS_URL" in str(error) or faults.append(str(error)))
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(Path(path).resolve().as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page

    yield load
    context.close()
    assert faults == []
