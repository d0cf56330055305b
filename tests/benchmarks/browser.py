"""Time the page where one drops a file: python tests/benchmarks/browser.py _build/html

The site must have been built with $MODALAGE_PYODIDE. The tests use `serve` too.
"""

import contextlib
import shutil
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from time import perf_counter

from playwright.sync_api import sync_playwright

from modalage.data.files import sources

PREFIX = "/a-fork"  # GitHub Pages serves a site under its repository's name


@contextlib.contextmanager
def serve(site, browser):
    """Yield a browser context, the site's address on loopback, and all requests.

    The server is also the context's proxy. So it sees, and refuses, a request for any
    other host, even one from a worker.
    """
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *arguments):
            super().__init__(*arguments, directory=site)

        def translate_path(self, path):
            ours = path.startswith(PREFIX)
            return super().translate_path(path.removeprefix(PREFIX)) if ours else ""

        def log_request(self, code="-", size="-"):
            requests.append((self.command, self.path, str(self.headers), int(code)))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}"
        context = browser.new_context(proxy={"server": origin, "bypass": "127.0.0.1"})
        context.set_default_timeout(180_000)
        try:
            yield context, f"{origin}{PREFIX}", requests
        finally:
            context.close()
            server.shutdown()


def seconds(site):
    """The seconds from opening the page to the sample's M, and those for a second file.

    Each has 78 tables: the second file is the sample's CSV, chosen from the disk.
    """
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as browser,
        serve(site, browser) as (context, address, _),
    ):
        page = context.new_page()
        opened = perf_counter()
        page.goto(f"{address}/browser/index.html")
        page.click("#sample")
        page.wait_for_selector("td.mode")
        first = perf_counter() - opened

        with page.expect_file_chooser() as chooser:
            page.click("#choose")
        chosen = perf_counter()
        chooser.value.set_files(sources() / "data/sample/denmark.csv")
        page.wait_for_selector("#chosen:has-text('denmark.csv')")
        page.wait_for_selector("td.mode")
        return first, perf_counter() - chosen


if __name__ == "__main__":
    first, second = seconds(Path(sys.argv[1]))
    print(f"The sample's M: {first:.1f} s after opening. A second file's: {second:.1f} s.")
