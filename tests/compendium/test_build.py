"""`modalage build`, end to end, on a small book of its own."""

import hashlib
import json
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from command_line import run
from PIL import Image

import modalage
from modalage.compendium import browser, folder, pages, settings
from modalage.compendium.build import recompute
from modalage.compendium.settings import Settings

ROOT = Path(__file__).parents[2]

CHAPTER = """
# %% [markdown]
# # Deaths
#
# In all there were {{ deaths["deaths"].sum():.0f }}, says {cite:t}`kannisto2001`.
# See [the ledger](../ledger.md).

# %%
import modalage

print("Tables:", len(modalage.load_hmd("DNK", "male").labels))

# %% tags=["parameters"]
population = "DNK"
years = [2010, 2012]

# %%
import matplotlib.pyplot as plt
import pandas as pd
import modalage
from modalage.compendium import exhibit, label, show

@exhibit("paper2000-fig1")
def deaths():
    cells = modalage.load_hmd(population, "female", years).to_frame()
    return cells.groupby("year")[["deaths"]].sum()

fig, ax = plt.subplots()
ax.plot(deaths["year"], deaths["deaths"])
ax.set(title=label(population))
show(
    fig,
    "paper2000-fig1",
    caption="A Danish conclusion about {{ in_2010:.0f }} deaths.",
    alt="One line.",
)

# %%
in_2010 = deaths.set_index("year").loc[2010, "deaths"]

# %%
@exhibit("paper2000-fig2", table=deaths)
def mean(table):
    return pd.DataFrame({"mean": [table["deaths"].mean()]})

def draw():
    fig, ax = plt.subplots()
    cells = modalage.load_hmd(population, years=2012).to_frame()
    ax.plot(cells["deaths"], ".", rasterized=True)
    return fig

show(draw, "paper2000-fig2", caption="Raw cells.", alt="Dots.")
"""
LEDGER = """
# %% [markdown]
# # Ledger

# %%
import pandas as pd
from modalage.compendium import exhibit, results, show

@exhibit("ledger")
def ledger():
    value = results.table("paper2000-fig1")["deaths"].iloc[0]
    verdict = "reproduced" if value > 20_000 else "differs"
    row = {"id": "c-1", "printed": "2.70", "recomputed": value, "verdict": verdict}
    return pd.DataFrame([row])

show(ledger, "ledger", caption="Claims, by `id`.", alt="A table.")
results.annotate("paper2000-fig1", f"One claim: **{ledger['verdict'][0]}**.")
"""
FINDINGS = """
# %%
from modalage.compendium import results

status = results.facts("*")["paper2000-fig2"]["status"]

# %% [markdown]
# # Findings
#
# Printed {{ results.table("ledger")["printed"][0] }}; figure {{ status }}.
"""
LESSON = """
# %% [markdown]
# # A lesson
#
# See {ref}`the figure <paper2000-fig1>`, and $x^2$.

# %%
import matplotlib.pyplot as plt
from modalage.compendium import show
fig, ax = plt.subplots(figsize=(5, 3))
ax.plot([1, 2])
show(fig, caption="A rising line.", alt="A line.")

# %% tags=["solution"]
print("the answer")

# %% tags=["book-only"]
from IPython.display import HTML
slider = HTML("<input type='range'>")
show(plt.figure(), "slider", interactive=slider, caption="A chart.", alt="A line.")
"""
FROZEN = """
# %% tags=["parameters"]
size = 1

# %%
import time
import pandas as pd
from modalage.compendium import exhibit

@exhibit("support-quick")
def quick():
    return pd.DataFrame({"size": [size + 0]})

@exhibit("support-slow", frozen=True)
def slow():
    return quick.assign(made=time.time_ns())
"""


def write_book(root, files):
    for name, text in {"index.md": "# A book", **files}.items():
        (root / "book" / name).parent.mkdir(parents=True, exist_ok=True)
        (root / "book" / name).write_text(text.lstrip())
    chapters = "".join(f"- file: {name[:-3]}\n" for name in files)
    (root / "book/_toc.yml").write_text(f"format: jb-book\nroot: index\nchapters:\n{chapters}")
    shutil.copy(ROOT / "_config.yml", root)
    shutil.copy(ROOT / "book/references.bib", root / "book")
    shutil.copytree(ROOT / "book/_static", root / "book/_static")


def write_counts(folder, code):
    """The sample, in the HMD's layout and under any code."""
    folder.mkdir(parents=True, exist_ok=True)
    cells = modalage.load_sample().select(sex=["female", "male"], years=(2010, 2012)).to_frame()
    for column, name, title in [
        ("deaths", "Deaths", "Deaths"),
        ("exposure", "Exposures", "Exposure to risk"),
    ]:
        wide = cells.pivot(index=["year", "age"], columns="sex", values=column)
        rows = [f"{y} {a}{'+' * (a == 99)} {f:.2f} {m:.2f} {f + m:.2f}" for (y, a), f, m in wide.itertuples()]
        country = {"DNK": "Denmark", "SWE": "Sweden"}[code]
        head = f"{country}, {title} (period 1x1), \tLast modified: 02 Jan 2020;  Methods Protocol: v6 (2017)"
        (folder / f"{code}.{name}_1x1.txt").write_text(
            "\n".join([head, "", "Year Age Female Male Total", *rows, ""])
        )


def command(root, *arguments):
    """For a build in a process of its own."""
    start = "import pathlib, modalage.cli, modalage.compendium.settings as s"
    start += f"; s.sources = lambda: pathlib.Path({str(root)!r}); modalage.cli.main()"
    return [sys.executable, "-c", start, "build", *arguments]


def build(root, *arguments, status=0):
    """What a build of this project says. JupyterLite has tests of its own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(root)
        patch.setattr(settings, "sources", lambda: root)
        patch.setattr(browser, "files", lambda *_: {})
        done = run("build", *arguments, status=status)
    return done.stdout + done.stderr


def contents(folder, pattern="*"):
    return {path.relative_to(folder): path.read_bytes() for path in folder.glob(pattern) if path.is_file()}


def ran(said):
    return set(re.findall(r"^(\S+) \([\d.]+ s\)$", said, re.MULTILINE))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture(scope="module", autouse=True)
def no_counts_of_the_user():
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MODALAGE_HMD", raising=False)
        yield


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A project with counts in `hmd`, which has never been built."""
    root = tmp_path_factory.mktemp("a project")
    book = {
        "part/deaths.py": CHAPTER,
        "ledger.py": LEDGER,
        "findings.py": FINDINGS,
        "course/one.py": LESSON,
        "references.md": "# References\n\n```{bibliography}\n```\n",
    }
    write_book(root, book)
    (root / "data").mkdir()
    (root / "data/columns.csv").write_text(
        "column,tables,meaning,unit\ndeaths,paper2000-*,Women's deaths,count\ndeaths,*,Any deaths,count\n"
    )
    for code in ("DNK", "SWE"):
        write_counts(root / "hmd", code)
    return root


@pytest.fixture(scope="module")
def built(sources, tmp_path_factory):
    """It was built from counts into `first`, and then without them into `_build`."""
    root = shutil.copytree(sources, tmp_path_factory.mktemp("built") / "a project")
    said = build(root, "--hmd", "hmd", "--out", "first", "--update")
    (root / "first.log").write_text(said)
    (root / "second.log").write_text(build(root))
    return root


@pytest.fixture
def unbuilt(sources, tmp_path):
    return shutil.copytree(sources, tmp_path / "copy")


@pytest.fixture
def project(built, unbuilt):
    """A copy with the stored tables, and no build."""
    shutil.copytree(built / "figures", unbuilt / "figures")
    return unbuilt


@pytest.mark.long
def test_a_table_is_computed_from_counts(built):
    cells = modalage.load_sample().select(sex="female", years=(2010, 2012)).to_frame()
    table = pd.read_csv(built / "figures/paper2000-fig1.csv")
    assert table["deaths"].tolist() == cells.groupby("year")["deaths"].sum().tolist()
    facts = json.loads((built / "figures/paper2000-fig1.json").read_text())
    assert facts["parameters"] == {"population": "DNK", "years": [2010, 2012]}
    assert [(one["date"], len(one["sha256"])) for one in facts["inputs"]] == [("2020-01-02", 64)] * 2
    parent = hashlib.sha256((built / "figures/paper2000-fig1.csv").read_bytes()).hexdigest()
    for child in ("paper2000-fig2", "ledger"):
        assert json.loads((built / f"figures/{child}.json").read_text())["parents"] == {
            "paper2000-fig1": parent
        }
    page = (built / "first/html/part/deaths.html").read_text()
    assert f"In all there were {cells['deaths'].sum():.0f}," in page
    assert "Recomputed from HMD counts revised 2020-01-02" in page
    assert f"A Danish conclusion about {table['deaths'][0]:.0f} deaths." in page
    assert "Tables: 3" in page and "archive" not in page
    assert "Exhibits: 2 of 2 computed from counts or models." in (built / "first.log").read_text()


@pytest.mark.long
def test_without_counts_the_same_files_are_made_and_labelled(built):
    assert contents(built / "figures").items() <= contents(built / "_build/figures").items()
    page = (built / "_build/html/part/deaths.html").read_text()
    assert "Redrawn from stored results" in page and "Image kept" in page and "Recomputed" not in page
    assert "Not run, since this build lacks these counts." in page
    assert (
        "0 of 2 computed from counts or models, 1 redrawn from stored tables, 1 kept"
        in (built / "second.log").read_text()
    )


@pytest.mark.long
def test_under_a_figure_stand_its_files_its_columns_and_its_claims(built):
    page = built / "first/html/part/deaths.html"
    links = set(re.findall(r'href="([^"]+)" download', page.read_text()))
    files = {f"../figures/paper2000-fig{n}.{suffix}" for n in "12" for suffix in ("svg", "png", "pdf", "csv")}
    assert links == files | {"../notebooks/part/deaths.ipynb"}
    assert all((page.parent / link).stat().st_size for link in links)
    assert "Women&#39;s deaths (count)" in page.read_text() and "Any deaths" not in page.read_text()
    assert 'caption-text">Claims, by <code' in (built / "first/html/ledger.html").read_text()
    assert "One claim: <strong>reproduced</strong>." in page.read_text()


@pytest.mark.long
def test_a_second_build_is_identical_in_every_format(built, project):
    said = build(project, "--only", "paper2000-fig1", "--hmd", "hmd", "--format", "png,pdf", "--check")
    assert "0 of 2 computed tables differ" in said
    assert contents(project / "_build/figures") == contents(built / "first/figures", "paper*")
    assert not (project / "_build/html").exists()


@pytest.mark.long
def test_a_notebook_that_reads_others_sees_this_build(built):
    assert "Printed 2.70; figure recomputed." in (built / "first/html/findings.html").read_text()
    assert "Printed 2.70; figure kept." in (built / "_build/html/findings.html").read_text()


@pytest.mark.long
def test_the_students_notebook_has_no_solutions(built):
    cells = json.loads((built / "_build/html/notebooks/course/one.ipynb").read_text())["cells"]
    title, installation, *rest = ("".join(cell["source"]) for cell in cells)
    assert title == "# A lesson\n\nSee the figure, and $x^2$." and '"Installation"' in installation
    start, drawing, caption = rest
    assert "takeaway.start('course/one')" in start
    assert drawing.endswith("ax.plot([1, 2])\nshow(fig)")
    assert caption == "A rising line."


@pytest.mark.long
def test_a_lesson_in_the_browser(built, open_page):
    page = open_page(built / "_build/html/course/one.html")
    assert page.locator(".interactive input").is_visible()
    answer = page.locator(".cell_output", has_text="the answer")
    assert not answer.is_visible()
    page.get_by_text("Solution", exact=True).click()
    assert answer.is_visible()


@pytest.mark.long
def test_only_what_changed_runs_again_and_only_our_files_go(project):
    everything = {"part/deaths", "ledger", "findings", "course/one"}
    assert ran(build(project, "--hmd", "hmd")) == everything
    mine = [project / "_build" / name for name in ("figures/paper2000-fig1.docx", "html/CNAME")]
    for path in mine:
        path.write_text("mine")
    lesson = project / "_build/.work/html/_build/.doctrees/course/one.doctree"
    parsed = lesson.stat().st_mtime_ns

    edit(project / "book/part/deaths.py", "In all there were", "Altogether")
    assert ran(build(project, "--hmd", "hmd")) == {"part/deaths"}
    assert "Altogether" in (project / "_build/html/part/deaths.html").read_text()
    assert lesson.stat().st_mtime_ns == parsed

    edit(project / "hmd/DNK.Deaths_1x1.txt", "02 Jan 2020", "03 Jan 2020")
    (project / "book/course/one.py").unlink()
    edit(project / "book/_toc.yml", "- file: course/one\n", "")
    assert ran(build(project, "--hmd", "hmd")) == everything - {"course/one"}
    assert not contents(project / "_build", "[!.]*/**/*one*")
    assert [path.read_text() for path in mine] == ["mine", "mine"]


@pytest.mark.long
def test_a_run_with_parameters_keeps_the_books_results_and_so_does_a_failure(project):
    only = ["--only", "paper2000-fig1", "--hmd", "hmd"]
    build(project, *only)
    assert ran(build(project, *only)) == set() and ran(build(project, *only, "--check")) == {"part/deaths"}
    before = contents(project / "_build", "[!.c]*/**/*")

    said = build(project, *only, "-p", "population", "SWE", "-p", "years", "2011:2014")
    assert "SWE has no data for 2013–2014" in said and "so these go to" in said
    assert "Sweden" in (project / "_build/custom/figures/paper2000-fig1.svg").read_text()
    made = contents(project / "_build/custom", "[!.]*/**/*")
    assert Path("notebooks/part/deaths.ipynb") in made
    assert not any(b"Danish conclusion" in content for content in made.values())

    assert "Did you mean SWE?" in build(
        project, *only, "-p", "population", "Sweden", "--out", "_build", status=2
    )
    assert contents(project / "_build", "[!.c]*/**/*") == before


@pytest.mark.parametrize("name", ["record.json", "figures/paper2000-fig1.svg", "html/index.html"])
def test_a_foreign_file_stops_the_build_before_its_work(unbuilt, name):
    (unbuilt / "out" / name).parent.mkdir(parents=True)
    (unbuilt / "out" / name).write_text('{"format": 1}')
    assert "choose another --out" in build(unbuilt, "--out", "out", status=2)
    assert contents(unbuilt / "out", "**/*") == {Path(name): b'{"format": 1}'}


@pytest.mark.long
def test_a_style_sets_the_size(unbuilt):
    (unbuilt / "journal.mplstyle").write_text("figure.figsize: 3.5, 2.5\nsavefig.dpi: 100\nfont.size: 7\n")
    build(
        unbuilt, "--only", "paper2000-fig1", "--hmd", "hmd", "--style", "journal.mplstyle", "--format", "png"
    )
    with Image.open(unbuilt / "_build/figures/paper2000-fig1.png") as image:
        assert image.size == (350, 250)


def test_a_users_own_counts_are_not_called_hmd(unbuilt):
    cells = modalage.load_sample().select(years=(2010, 2012), ages=(0, 98)).to_frame()
    cells[["population", "sex", "year", "age", "deaths", "exposure"]].to_csv(
        unbuilt / "mine.csv", index=False
    )
    build(unbuilt, "--only", "paper2000-fig1", "--hmd", "mine.csv")
    facts = json.loads((unbuilt / "_build/record.json").read_text())["tables"]["paper2000-fig1"]
    assert pages.status(facts) == "Recomputed from the counts in mine.csv."


@pytest.mark.long
def test_a_stored_table_is_never_drawn_under_other_parameters(project):
    said = build(project, "--only", "part/deaths", "-p", "population", "NO", status=2)
    assert "is for population = DNK, not NO, and there are no such counts" in said


@pytest.mark.long
def test_counts_that_lack_a_population_leave_its_table_stored(project):
    for path in project.glob("hmd/DNK*"):
        path.unlink()
    said = build(project, "--only", "paper2000-fig1", "--hmd", "hmd")
    assert "1 redrawn from stored tables, 1 kept" in said and "lack populations of paper2000-fig1" in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--only paper2000-fig3", "paper2000-fig1, paper2000-fig2"),
        ("--only paper2000-fig1 -p populaton SWE", "There are: population, years"),
        ("--only paper2000-fig1 -p years soon", "takes a value like [2010, 2012]"),
        ("--only paper2000-fig1 -p population SWE --update", "cannot go with --update"),
        ("-p population SWE", "-p needs --only"),
        ("--hmd nowhere", "no such file or folder"),
        ("--out .", "among the sources"),
        ("--format gif", "svg,png,pdf"),
        ("--style _config.yml", "is not a matplotlib style"),
    ],
)
def test_bad_requests(unbuilt, arguments, message):
    said = build(unbuilt, *arguments.split(), status=2)
    assert message in said and "Traceback" not in said


@pytest.mark.long
def test_check_finds_a_changed_value_and_its_verdict(project):
    path = project / "figures/paper2000-fig1.csv"
    table = pd.read_csv(path)
    table.loc[0, "deaths"] -= 12_000
    table.to_csv(path, index=False)
    said = build(project, "--only", "paper2000-fig1", "--hmd", "hmd", "--check", status=1)
    assert "DIFFERS  largest difference 12000 (deaths, line 2)" in said
    said = build(project, "--only", "ledger", "--only", "paper2000-fig1", "--check", status=1)
    assert "c-1: reproduced -> differs" in said and "NOT RECOMPUTED: 1 " in said


@pytest.mark.long
def test_a_frozen_table_is_redone_on_request_and_goes_stale_with_its_code_or_parent(tmp_path):
    write_book(tmp_path, {"slow.py": FROZEN})
    notebook, check = tmp_path / "book/slow.py", ["--only", "slow", "--check"]
    build(tmp_path, "--frozen", "--update")
    first = contents(tmp_path / "figures")

    edit(notebook, "def slow():\n", 'def slow():  # a remark\n    """A docstring."""\n')
    assert "1 frozen" in build(tmp_path, *check)
    assert contents(tmp_path / "_build/figures") == first

    build(tmp_path, "--only", "slow", "-p", "size", "7", "--out", "seven")
    assert pd.read_csv(tmp_path / "seven/figures/support-slow.csv")["size"].tolist() == [7]

    edit(notebook, "size + 0", "size + 1")
    build(tmp_path, "--only", "slow", "--update")
    assert "STALE    its parent support-quick has changed" in build(tmp_path, *check, status=1)
    edit(notebook, "time.time_ns()", "time.time_ns() + 1")
    assert "STALE    its code has changed" in build(tmp_path, *check, status=1)


@pytest.mark.long
def test_older_counts_are_found_by_name(tmp_path, monkeypatch):
    names = "hmd_source(2009).populations[0] + hmd_source(2011).populations[0]"
    old = FROZEN.replace("import time", "from modalage.compendium.counts import *")
    write_book(tmp_path, {"old.py": old.replace("time.time_ns()", names)})
    write_counts(tmp_path / "vintages/2009", "SWE")
    write_counts(tmp_path / "counts", "DNK")
    monkeypatch.setenv("MODALAGE_VINTAGES", "vintages")
    monkeypatch.setenv("MODALAGE_HMD_2011", "counts")
    build(tmp_path, "--frozen", "--update")
    assert pd.read_csv(tmp_path / "figures/support-slow.csv")["made"].tolist() == ["SWEDNK"]


@pytest.mark.long
def test_tables_are_recomputed_on_other_counts_without_a_trace(project, monkeypatch):
    edit(project / "hmd/DNK.Deaths_1x1.txt", "\n2010 0 ", "\n2010 0 9")  # a digit before the girls' deaths
    monkeypatch.setattr(settings.run, "settings", Settings(root=project, out=project / "_build"))
    stored = pd.read_csv(project / "figures/ledger.csv")["recomputed"].item()
    assert recompute(["ledger"], project / "hmd")["ledger"]["recomputed"].item() - stored in (900, 9000)
    assert not (project / "_build").exists()


def waiting(name):
    return f"# %%\nimport os, pathlib, time\npathlib.Path('{name}.pid').write_text(str(os.getpid()))\n"


def assert_no_kernel(root):
    kernels = [int(path.read_text()) for path in root.glob("book/*.pid")]
    assert kernels
    assert not [pid for pid in kernels if psutil.pid_exists(pid) and psutil.Process(pid).status() != "zombie"]


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("os._exit(1)", "Kernel died"),
        ("raise SystemExit", "stopped"),
        ("# %% [markdown]\n# {{ float('nan'):.1f }}", "must be finite"),
        ("import matplotlib.pyplot as plt\nplt.plot([1])", "caption=, alt="),
        ("from modalage.compendium import results\nresults.table(os.sep)", "never names"),
        (
            "import pandas, modalage.compendium as c\nc.exhibit(os.name)(lambda: pandas.DataFrame([1]))",
            "written out so",
        ),
    ],
)
@pytest.mark.long
def test_a_failed_notebook_is_named(tmp_path, code, cause):
    write_book(tmp_path, {"bad.py": waiting("bad") + code})
    last = build(tmp_path, status=1).splitlines()[-1]
    assert "bad.py" in last and cause in last
    assert_no_kernel(tmp_path)


@pytest.mark.long
def test_a_failed_notebook_stops_the_others(tmp_path):
    # The longer notebook starts first, so this also ends on one core.
    bad = f"{waiting('bad')}{'#' * 99}\n1 / 0"
    write_book(tmp_path, {"bad.py": bad, "other.py": waiting("other") + "time.sleep(600)"})
    assert "bad.py failed: ZeroDivisionError" in build(tmp_path, status=1)
    assert_no_kernel(tmp_path)


@pytest.mark.long
def test_a_cell_that_hangs_ends_the_build(tmp_path):
    write_book(tmp_path, {"stuck.py": waiting("stuck") + "time.sleep(600)"})
    said = build(tmp_path, "--timeout", "2", status=1)
    assert "time.sleep(600)" in said
    assert "stuck.py failed: a cell was still running after 2 seconds" in said
    assert_no_kernel(tmp_path)


def test_a_folder_takes_one_build_at_a_time(tmp_path):
    write_book(tmp_path, {"page.md": "# Page"})
    with folder.locked(tmp_path / "out"):
        said = build(tmp_path, "--frozen", "--out", "out", status=2)
        assert "another build is writing in" in said
        assert not (tmp_path / "out/record.json").exists()
        build(tmp_path, "--frozen", "--out", "elsewhere")
    build(tmp_path, "--frozen", "--out", "out")


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.long
def test_an_interrupted_build_leaves_no_kernel(tmp_path, interrupt):
    write_book(tmp_path, {"long.py": waiting("long") + "time.sleep(600)"})
    process = subprocess.Popen(command(tmp_path), cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    started = tmp_path / "book/long.pid"
    while process.poll() is None and not (started.exists() and started.read_text()):
        time.sleep(0.1)
    assert "another build is writing in" in build(tmp_path, status=2)
    process.send_signal(interrupt)
    assert process.communicate(timeout=120)[1].splitlines()[-1] == "Interrupted while running long.py."
    assert process.returncode == 130
    assert_no_kernel(tmp_path)


@pytest.mark.long
def test_a_warning_fails_the_book(tmp_path):
    write_book(tmp_path, {"page.md": "# Page\n\n{ref}`nowhere`"})
    for _ in range(2):  # Sphinx by itself would not read the page again
        assert "undefined label: 'nowhere'" in build(tmp_path, status=1)


def test_pdf_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "texlive-xetex" in build(tmp_path, "--pdf", status=2)
