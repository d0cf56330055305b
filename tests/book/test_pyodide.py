"""The pages that run Python, in Chromium, with every request but loopback's refused.

Python takes long to start, so one page takes all files, and one kernel all notebooks.
"""

import base64
import gzip
import io
import json
import lzma
import re

import pandas as pd
import pytest
import rdata
from benchmarks.browser import serve
from command_line import run, table
from playwright.sync_api import expect

import modalage
from modalage.data.files import sources

pytestmark = pytest.mark.long

LESSON = "course/life-table"
CHAPTERS = [
    "horiuchi2013/gender-gap",
    "horiuchi2013/crossover",
    "canudas2008/gompertz",
    "canudas2008/siler",
]
MARKUP = "<img src=x onerror=alert(1)>"
ENDS = ["mode", "mode_low", "mode_high"]

STORED = """async () => {
    const all = await indexedDB.databases();
    const { name } = all.find(one => one.name.startsWith("JupyterLite Storage"));
    const done = asked => new Promise(ok => (asked.onsuccess = () => ok(asked.result)));
    const stored = await done(indexedDB.open(name));
    const files = await done(stored.transaction("files").objectStore("files").getAll());
    stored.close();
    return JSON.stringify(files);
}"""
WATCH_FOR_A_RUN = """() => {
    window.hasRun = false;
    jupyterapp.commands.commandExecuted.connect((_, { id, result }) => {
        if (id.includes(":run")) result.finally(() => (hasRun = true));
    });
}"""
IS_SAVED = "!jupyterapp.shell.currentWidget.context.model.dirty"
EDIT_DURING_A_SAVE = """() => {
    const { context } = jupyterapp.shell.currentWidget;
    const cell = context.model.sharedModel.cells.at(-1);
    context.saveState.connect(function edit() {
        context.saveState.disconnect(edit);
        queueMicrotask(() => cell.setSource("typed_meanwhile = 1"));
    });
    cell.setSource("typed_first = 1");
}"""


@pytest.fixture(scope="module")
def site(built_book, browser):
    if not (built_book / "browser/pyodide").is_dir():
        pytest.skip("needs a book that was built with MODALAGE_PYODIDE")
    with serve(built_book, browser) as served:
        yield served


def failed(requests):
    """The requests that were refused, but for those of Chromium's own services."""
    return [
        path
        for _, path, _, status in requests
        if status >= 400 and not path.endswith((".googleapis.com:443", "/favicon.ico"))
    ]


@pytest.fixture(scope="module")
def danes():
    """The Danish women and men of 2010, as a user's table."""
    rows = modalage.load_sample().select(years=2010).to_frame()
    return rows.query("age < 99")[["sex", "age", "deaths", "exposure"]]


class TestThePageForAFile:
    @pytest.fixture(scope="class")
    @classmethod
    def loaded(cls, site):
        """The page, and what it said while Python loaded."""
        context, address, requests = site
        with context.new_page() as page:
            page.goto(f"{address}/browser/index.html")
            page.wait_for_selector("progress[value]")
            said = page.inner_text("#status")
            page.click("#sample")  # before Python is there
            page.wait_for_selector("td.mode, .error")
            assert page.locator(".error").all_inner_texts() == []
            assert failed(requests) == []
            yield page, said, page.locator("td.mode").all_inner_texts()

    @pytest.fixture
    def page(self, loaded, site):
        """The loaded page. Whatever a test gives it, it may make no request at all."""
        page = loaded[0]
        requests = site[2]
        before = len(requests)
        page.fill("#options", "")
        yield page
        assert [one for one in requests[before:] if ".googleapis." not in one[1]] == []

    def wait(self, page):
        page.wait_for_selector("progress", state="hidden")

    def give(self, page, *files, button="#choose"):
        with page.expect_file_chooser() as chooser:
            page.click(button)
        chooser.value.set_files(files)
        expect(page.locator("#chosen")).to_contain_text(files[-1].name)
        self.wait(page)

    def drop(self, page, path):
        carried = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        chromium = page.context.new_cdp_session(page)
        for kind in ["dragEnter", "dragOver", "drop"]:
            event = {"type": kind, "x": 600, "y": 250, "data": carried}
            chromium.send("Input.dispatchDragEvent", event)
        expect(page.locator("#chosen")).to_have_text(path.name)
        self.wait(page)

    def downloaded(self, page, button):
        with page.expect_download() as download:
            page.click(button)
            self.wait(page)
            assert page.locator(".error").all_inner_texts() == []
        return download.value.path().read_text("utf-8-sig")

    def assert_as_on_the_command_line(self, page, line, *files):
        assert page.locator(".error").all_inner_texts() == []
        expected = table(f"estimate {line}", *files)
        found = pd.read_csv(io.StringIO(self.downloaded(page, "#csv")))
        assert list(found) == list(expected)
        pd.testing.assert_frame_equal(found[ENDS], expected[ENDS], rtol=0, atol=1e-3)
        shown = list(map(float, page.locator("td.mode").all_inner_texts()))
        assert shown == pytest.approx(expected["mode"].tolist(), abs=0.006)

    def test_it_shows_progress_and_then_the_sample(self, loaded):
        _, said, modes = loaded
        assert said.startswith("Loading")
        expected = table("estimate sample")["mode"].tolist()
        assert list(map(float, modes)) == pytest.approx(expected, abs=0.006)

    def test_a_dropped_csv_gives_the_same_m_and_a_report(self, page, danes, tmp_path):
        file = tmp_path / "danes.csv"
        danes.to_csv(file, index=False)
        self.drop(page, file)
        self.assert_as_on_the_command_line(page, "", file)
        report = self.downloaded(page, "#report")
        assert "data:image/" in report
        assert f"{table('estimate', file)['mode'][0]:.1f}" in report

    def test_a_pair_comes_one_by_one_or_in_a_folder(self, page, danes, tmp_path):
        deaths = tmp_path / "deaths.csv"
        exposure = tmp_path / "exposure.csv.gz"
        danes.drop(columns="exposure").to_csv(deaths, index=False)
        text = danes.drop(columns="deaths").to_csv(index=False)
        exposure.write_bytes(gzip.compress(text.encode()))
        self.give(page, deaths)
        self.give(page, exposure, button="#add")
        self.assert_as_on_the_command_line(page, "", deaths, exposure)
        self.drop(page, tmp_path)
        self.assert_as_on_the_command_line(page, "", tmp_path)

    def test_an_error_offers_the_option_that_it_asks_for(self, page, danes, tmp_path):
        file = tmp_path / "unnamed.csv"
        danes.rename(columns={"deaths": "q 17"}).to_csv(file, index=False)
        self.give(page, file)
        expect(page.locator("#csv")).to_be_hidden()
        page.locator(".error button", has_text="--columns").first.click()
        page.keyboard.type('"deaths=q 17"')
        page.keyboard.press("Enter")
        self.wait(page)
        self.assert_as_on_the_command_line(page, "--columns 'deaths=q 17'", file)

    def test_notes_come_every_time_and_text_stays_text(self, page, danes, tmp_path):
        file = tmp_path / f"-{MARKUP}.csv"
        rows = danes.rename(columns={"exposure": "population"})
        regions = rows["sex"].map({"female": MARKUP, "male": "=1+1"})
        rows.assign(region=regions).to_csv(file, index=False)
        note = run("estimate", file).stderr.splitlines()[0]
        for _ in range(2):
            self.give(page, file)
            assert note.replace(f"{tmp_path}/", "") in page.inner_text("#messages")
        page.click("#inspect")
        expect(page.locator("#printed")).to_contain_text(MARKUP, timeout=60_000)
        assert MARKUP in page.inner_text("#results")
        assert page.locator("img").count() == 0
        assert "'=1+1" in self.downloaded(page, "#csv")

    def test_other_formats_and_methods(self, page, danes, tmp_path):
        danes.to_stata(tmp_path / "danes.dta", write_index=False)
        (tmp_path / "korean.csv").write_bytes(
            danes.assign(region="서울특별시").to_csv(index=False).encode("cp949")
        )
        for name, line in {
            "danes.dta": "--method calibrated,gompertz,kannisto,ddt",
            "korean.csv": "--measures e_dagger",
        }.items():
            page.fill("#options", line)
            self.give(page, tmp_path / name)
            self.assert_as_on_the_command_line(page, line, tmp_path / name)
        assert "서울특별시" in page.inner_text("#results")

    def test_too_much_is_refused_unread(self, page, tmp_path):
        with (tmp_path / "huge.csv").open("wb") as file:
            file.truncate(501_000_000)
        self.drop(page, tmp_path / "huge.csv")
        expect(page.locator(".error")).to_contain_text("use the installed package")

    def test_a_workbook_is_refused_with_what_to_do(self, page, danes, tmp_path):
        danes.to_excel(tmp_path / "danes.xlsx", index=False)
        self.give(page, tmp_path / "danes.xlsx")
        expect(page.locator(".error")).to_contain_text("Save the sheet as CSV")
        assert page.locator("td.mode").count() == 0

    def test_xz_and_r_need_a_copy_with_lzma(self, page, danes, tmp_path, built_book):
        packed = tmp_path / "danes.csv.xz"
        packed.write_bytes(lzma.compress(danes.to_csv(index=False).encode()))
        rows = danes.astype({"sex": object}).reset_index(drop=True)
        rdata.write_rds(tmp_path / "danes.rds", rows)
        for file in [packed, tmp_path / "danes.rds"]:
            self.give(page, file)
            if any((built_book / "browser/pyodide").glob("lzma*")):
                self.assert_as_on_the_command_line(page, "", file)
            else:
                expect(page.locator(".error")).to_contain_text("as a plain CSV")

    def test_it_stays_responsive_and_can_be_stopped(self, loaded):
        page = loaded[0]
        page.fill("#options", "--method siler,pspline2d --measures e_dagger")
        page.click("#sample")
        page.click("#stop")
        expect(page.locator("#status")).to_contain_text("Loading")
        assert page.locator("td.mode").count() == 0


def cells_of(file):
    """The code cells of a notebook, each with its `source` as one text."""
    cells = json.loads(file.read_bytes())["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in cells if cell["cell_type"] == "code"]


def printed_by(cells):
    """What the build's run of these cells printed."""
    outputs = [output for cell in cells for output in cell["outputs"]]
    return "".join("".join(output["text"]) for output in outputs if output.get("name") == "stdout")


class TestNotebooks:
    @pytest.fixture(scope="class")
    @classmethod
    def page(cls, site):
        """The first lesson, opened by the button on its page."""
        context, address, requests = site
        with context.new_page() as page:
            page.goto(f"{address}/{LESSON}.html")
            link = page.get_by_role("link", name="Run in your browser")
            page.goto(link.evaluate("link => link.href"))
            page.wait_for_selector(".jp-CodeCell .cm-content")
            page.wait_for_selector("text=Python (Pyodide)")
            yield page
        assert failed(requests) == []

    def run_all(self, page):
        page.get_by_role("menuitem", name="Run", exact=True).click()
        item = page.get_by_role("menuitem", name="Run All Cells", exact=True)
        return self.output(page, page.locator(".jp-Notebook"), item.click)

    def output(self, page, within, start):
        """What these cells show, once `start` has made them run without an error."""
        page.evaluate(WATCH_FOR_A_RUN)
        start()
        page.wait_for_function("hasRun", timeout=300_000)
        expect(within.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
        shown = "\n".join(within.locator(".jp-OutputArea-output").all_text_contents())
        fault = re.search(r"(?s).{0,200}(Traceback|(?<!Data)Warning).{0,6000}", shown)
        assert not fault, fault[0]
        return shown

    def write(self, page, cell, code):
        cell.locator(".cm-content").click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.insert_text(code)

    @pytest.fixture
    def execute(self, page):
        """`execute(cells)` runs them as a fresh notebook, within a cell of the lesson."""
        cell = page.locator(".jp-CodeCell").first
        own = "\n".join(cell.locator(".cm-line").all_text_contents())

        def execute(cells):
            packed = json.dumps([cell["source"] for cell in cells]).encode()
            code = (
                "def run(shell, packed):\n"
                "    import base64, json\n"
                "    shell.reset(new_session=False)\n"
                "    for source in json.loads(base64.b64decode(packed)):\n"
                "        shell.run_cell(source, store_history=True).raise_error()\n"
                f"run(get_ipython(), {base64.b64encode(packed)!r})"
            )
            self.write(page, cell, code)
            return self.output(page, cell, lambda: page.keyboard.press("ControlOrMeta+Enter")), cell

        yield execute
        self.write(page, cell, own)

    def test_the_first_lesson_can_be_finished(self, page, built_book):
        unanswered = self.run_all(page)
        assert "no answer yet." in unanswered
        assert ": right." not in unanswered
        assert page.locator(".jp-OutputArea-output img").count() >= 2

        lesson = cells_of(built_book / f"browser/lab/files/{LESSON}.ipynb")
        solved = cells_of(built_book / "solutions/life-table.ipynb")
        solutions = [
            cell["source"].partition("check.exercise_")[0]
            for cell in solved
            if "check.exercise_" in cell["source"]
        ]
        blanks = [
            page.locator(".jp-CodeCell").nth(at)
            for at, cell in enumerate(lesson)
            if "answer" in cell["metadata"]["tags"]
        ]
        for blank, solution in zip(blanks, solutions, strict=True):
            self.write(page, blank, solution)
        answered = self.run_all(page)
        assert answered.count(": right.") == unanswered.count("no answer yet.")

    def test_the_other_lessons_run_with_sliders_and_checks(self, execute, built_book):
        sliders = 0
        for lesson in sorted((built_book / "browser/lab/files/course").glob("*.ipynb")):
            if lesson.match(f"{LESSON}.ipynb"):
                continue
            solved = cells_of(built_book / "solutions" / lesson.name)
            shown, cell = execute(solved)
            assert shown.count(": right.") == printed_by(solved).count(": right.") > 0
            for chart in cell.locator("modalage-chart").all():
                drawn = "chart => chart.shadowRoot.querySelector('svg').innerHTML"
                slider = chart.get_by_role("slider")
                slider.press("Home")
                first = chart.evaluate(drawn)
                slider.press("End")
                assert chart.evaluate(drawn) != first
                sliders += 1
        assert sliders >= 3

    @pytest.mark.parametrize("chapter", CHAPTERS)
    def test_a_chapter_runs(self, execute, built_book, chapter):
        cells = cells_of(built_book / f"browser/lab/files/{chapter}.ipynb")
        _, cell = execute(cells)
        built = cells_of(built_book / f"notebooks/{chapter}.ipynb")
        outputs = [output for one in built for output in one["outputs"]]
        figures = sum("image/png" in output.get("data", {}) for output in outputs)
        assert cell.locator(".jp-OutputArea-output img").count() == figures > 0

    def test_each_opening_prints_what_the_book_shows(self, execute, built_book):
        chapters = sorted(built_book.glob("browser/lab/files/*[0-9]*/*.ipynb"))
        assert len(chapters) >= 15
        openings = [
            cell
            for chapter in chapters
            for cell in cells_of(built_book.joinpath("notebooks", *chapter.parts[-2:]))
            if "opening" in cell["metadata"].get("tags", [])
        ]
        between = {"source": "%reset -f\nprint('NEXT')"}
        shown, _ = execute([cell for one in openings for cell in (between, one)])
        parts = shown.split("NEXT")[1:]
        for chapter, opening, part in zip(chapters, openings, parts, strict=True):
            assert part.strip(), chapter
            assert set(printed_by([opening]).split()) <= set(part.split()), chapter

    def test_an_uploaded_file_can_be_read(self, page, execute, site):
        context, address, _ = site
        with context.new_page() as files:
            files.goto(f"{address}/browser/lab/tree/index.html")
            files.locator(".jp-DirListing-item", has_text="course").dblclick()
            files.wait_for_selector(".jp-DirListing-item:has-text('life-table')")
            with files.expect_file_chooser() as chooser:
                files.get_by_text("Upload", exact=True).click()
            chooser.value.set_files(sources() / "data/sample/denmark.csv")
            files.wait_for_selector(".jp-DirListing-item:has-text('denmark.csv')")
        code = "import modalage; print(len(modalage.read('denmark.csv').labels))"
        shown, _ = execute([{"source": code}])
        assert shown.split()[-1] == str(len(modalage.load_sample().labels))

    def wait_until_stored(self, page, text):
        for _ in range(240):
            if text in page.evaluate(STORED):
                return
            page.wait_for_timeout(250)
        pytest.fail(f"the notebook did not save {text!r}")

    def test_an_edit_during_a_save_is_saved_too(self, page):
        page.wait_for_function(IS_SAVED)
        page.evaluate(EDIT_DURING_A_SAVE)
        self.wait_until_stored(page, "typed_meanwhile")
        page.wait_for_function(IS_SAVED)

    def test_an_edit_survives_a_reload_and_can_be_downloaded(self, page):
        self.write(page, page.locator(".jp-CodeCell").last, "my_own_edit = 1")
        self.wait_until_stored(page, "my_own_edit")
        page.wait_for_function(IS_SAVED)  # else the page asks whether to leave
        page.reload()
        last = page.locator(".jp-CodeCell").last
        expect(last).to_contain_text("my_own_edit = 1", timeout=120_000)
        page.get_by_role("menuitem", name="File", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("menuitem", name="Download", exact=True).click()
        assert "my_own_edit = 1" in download.value.path().read_text("utf-8")


def test_if_python_cannot_be_fetched_the_page_says_so(site, built_book):
    context, address, requests = site
    setup = json.loads((built_book / "browser/setup.json").read_bytes())
    with context.new_page() as page:
        absent = setup | {"pyodide": "./no-such-copy/pyodide.js"}
        page.route("**/setup.json", lambda route: route.fulfill(json=absent))
        page.goto(f"{address}/browser/index.html")
        error = page.locator(".error")
        expect(error).to_contain_text("Python could not be loaded", timeout=60_000)
    requests.clear()


@pytest.mark.parametrize("name", ["index.html", "lab/notebooks/index.html"])
def test_opened_from_a_file_a_page_says_how_to_serve_it(open_page, built_book, name):
    page = open_page(built_book / "browser" / name)
    command = page.inner_text("#command")
    assert command.endswith(f' --directory "{built_book}"')
    manual = (sources() / "book/manual/browser.md").read_text("utf-8")
    assert command.replace(f'"{built_book}"', "_build/html") in manual
    assert page.inner_text("#served") == f"http://127.0.0.1:8000/browser/{name}"
