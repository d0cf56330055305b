"""Fixtures for the tests that need more than the checkout."""

import os
import shutil
import warnings
from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import settings

import modalage

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.long)


@pytest.fixture(autouse=True)
def stray_event_loops():
    """A notebook's client leaves its event loop to the collector, which may run in any later test."""
    warnings.filterwarnings("ignore", "unclosed (event loop|<socket)", ResourceWarning)


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which --no-skips forbids.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def outside_data():
    folder = os.environ.get("MODALAGE_TEST_DATA")
    if not folder:
        pytest.skip("needs data beyond the snapshot: set MODALAGE_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def reference_data():
    """The folder of data that the project does not hold: `hmd`, `hmd-life-tables`, `samples` and so on."""
    return outside_data()


@pytest.fixture(scope="session")
def hmd_folder(reference_data):
    """All 50 populations. A test that needs only some uses `hmd`."""
    return reference_data / "hmd"


@pytest.fixture(scope="session")
def hmd():
    """`hmd("JPN", "USA")` gives their counts. Only a population outside the snapshot needs `hmd_folder`."""

    @cache
    def counts(*codes):
        files = []
        for code in codes:
            own = sorted((ROOT / "data/snapshot").glob(f"{code}.*"))
            files += own or sorted((outside_data() / "hmd").glob(f"{code}.*"))
        return modalage.read(*files)

    return counts


@pytest.fixture(scope="session")
def mortalitysmooth():
    """`mortalitysmooth("pspline2d")` gives that table of tests/reference."""
    return lambda name: pd.read_csv(ROOT / f"tests/reference/{name}.csv")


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
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)  # the usual five seconds are too few on a busy machine
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0])


@pytest.fixture
def open_page(browser):
    """`open_page(path, width=1280)` loads a file with no network, and returns Playwright's page.

    The test fails if the page asks for anything but a file that exists, or if a script raises an error.
    """
    context, faults = browser.new_context(offline=True, has_touch=True, reduced_motion="reduce"), []
    context.set_default_timeout(60_000)
    context.on("requestfailed", lambda r: "ABORTED" in r.failure or faults.append(f"cannot load {r.url}"))

    def load(path, width=1280):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(Path(path).resolve().as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise }")
        return page

    yield load
    context.close()
    assert faults == []
