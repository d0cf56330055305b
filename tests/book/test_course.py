"""The course as a student meets it: the lessons, their checks and their notebooks."""

import ast
import contextlib
import io
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import jupytext
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from hands import HANDS, WAYS, press, slide
from hypothesis import given
from hypothesis import strategies as st

import modalage
from modalage.compendium.exercises.marking import mark

COURSE = Path(__file__).parents[2] / "book/course"
LESSONS = re.findall(r"\| \[\d\. .*\]\((.*)\.md\)", (COURSE / "index.md").read_text())
SLIDERS = ["psplines", "laws", "compression-or-shift"]

every_lesson = pytest.mark.parametrize("lesson", LESSONS)


@cache
def source_cells(lesson):
    return jupytext.read(COURSE / f"{lesson}.py", fmt="py:percent").cells


def tagged(cell, *tags):
    return bool(set(tags) & set(cell.metadata.get("tags", [])))


def text_of(cells, kind):
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == kind)


def run(code, names):
    """Run a cell, and return the lines that it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    return printed.getvalue().splitlines()


@dataclass
class Exercise:
    """An exercise in a notebook that has been run up to its check, unanswered."""

    names: dict
    blanks: list
    check: str
    unanswered: list
    solution: str = ""
    solved: dict = field(default_factory=dict)

    def verdicts(self, code="", **answers):
        """What the check says of each answer, after the student has run `code`."""
        names = self.names | answers
        run(code, names)
        return dict(line.split(": ", 1) for line in run(self.check, names))

    def solve(self):
        """The solution's answers. It may use nothing from another solution."""
        if not self.solved:
            names = dict(self.names)
            run(self.solution.removesuffix(self.check), names)
            self.solved = {name: names[name] for name in self.blanks}
        return self.solved


def work_through(lesson, **changes):
    """Run a lesson as a student who answers nothing. `changes` alter its parameters."""
    names = {}
    found = []
    for cell in source_cells(lesson):
        if cell.cell_type != "code":
            continue
        if tagged(cell, "solution"):
            found[-1].solution += cell.source
            continue
        printed = run(cell.source, names)
        names["show"] = lambda *_, **__: plt.close("all")
        if tagged(cell, "parameters"):
            names |= {key: changes[key](names[key]) for key in changes.keys() & names}
        if tagged(cell, "answer"):
            blanks = re.findall(r"^(\w+) = \.\.\.", cell.source, re.MULTILINE)
        if tagged(cell, "check"):
            found.append(Exercise(dict(names), blanks, cell.source, printed))
    return found


exercises = cache(work_through)


def numbers(answer):
    values = list(answer.values()) if isinstance(answer, dict) else answer
    return np.asarray(values, float)


@every_lesson
def test_a_lesson_has_aims_and_exercises_in_their_order(lesson):
    cells = source_cells(lesson)
    assert "**Aims.**" in cells[0].source and "**Length.**" in cells[0].source
    parts = [
        "question" if cell.source.startswith("### Exercise") else tag
        for cell in cells
        for tag in cell.metadata.get("tags", [""])
    ]
    pattern = r"(question +answer check (solution ){2}){3,}$"
    assert re.match(pattern, " ".join([*parts[parts.index("question") :], ""]))


@pytest.mark.long
@every_lesson
def test_each_check_tells_a_right_answer_from_a_wrong_one_and_from_none(lesson):
    for exercise in exercises(lesson):
        blanks = exercise.blanks
        assert exercise.unanswered == [f"{name}: no answer yet." for name in blanks]
        assert exercise.solution.endswith(exercise.check)
        right = exercise.solve()
        assert exercise.verdicts(**right) == dict.fromkeys(blanks, "right.")

        wrong = {name: 1.3 * numbers(right[name]) + 0.1 for name in blanks}
        verdicts = exercise.verdicts(**wrong)
        assert list(verdicts) == blanks
        for name, verdict in verdicts.items():
            assert re.fullmatch(r"not yet\. .{20,}", verdict)
            told = np.array(re.findall(r"\d+\.\d+", verdict), float)
            assert not np.isclose(told[:, None], numbers(right[name]), 0.01).any()


MISTAKES = [
    ("life-table", 1, "young_saved = averages(invented)", "unchanged rates"),
    (
        "life-table",
        1,
        "young_saved = averages(build_table(np.where(ages < 40, 0.9, 1) * rates))",
        "leaves a tenth",
    ),
    (
        "life-table",
        2,
        "r = early.to_frame(); mean_age = np.average(r.age, weights=r.deaths)",
        "x + 1/2",
    ),
    ("life-table", 3, "e65 = averages(denmark.loc[65:])['mean'] - 65", "divide"),
    ("life-table", 3, "e65 = 65 + table.expectancy(65).ex", "years are left"),
    ("raw-mode", 1, "M = 87 + 300 / 400", "swap"),
    ("raw-mode", 1, "M = 100 / 400", "Add the age"),
    (
        "raw-mode",
        2,
        "laws = [modalage.Gompertz(80.5, b) for b in [0.13, 0.1, 0.07]]\n"
        "raw_errors = [rmse(peak(simulate(a, 27_000)) + 0.5, a) for a in laws]",
        "smallest b",
    ),
    (
        "raw-mode",
        3,
        "pooled_modes = modes.Kannisto.loc[1975:2009].to_numpy().reshape(7, 5).mean(1)",
        "Add up the counts",
    ),
    ("psplines", 1, "range_close = np.ptp(danish.M)", "all the fits"),
    (
        "psplines",
        3,
        "raw_error = np.mean((x[runs.argmax(axis=1)] - truth.mode) ** 2)",
        "Take its root",
    ),
    ("psplines", 4, "change = 0.5", "sign"),
    ("laws", 1, "gain = modalage.Gompertz.from_classical(law.a / 2, 0.1).mode", "new M"),
    ("laws", 2, "real_modes = [85, 85, 85, 85]", "senescent"),
    ("laws", 4, "weibull_mode = (9 / 4e-19) ** (1 / 9)", "falls with age"),
    (
        "compression-or-shift",
        3,
        "early, late = (period('male', first) for first in [1974, 2008])\n"
        "falls_men = 1 - late.hazard([65, 75, 85, 95]) / early.hazard([65, 75, 85, 95])",
        "per cent",
    ),
    ("surfaces", 3, "step_then = pace[1995]", "before you fit"),
    (
        "comparing",
        1,
        "swapped = {'sex': ('male', 'female')}\n"
        "gap = modalage.difference(sample, between=swapped, years=2012)\n"
        "between_sexes = gap[['mode_low', 'mode_high']]",
        "swap them",
    ),
]


@pytest.mark.long
@pytest.mark.parametrize(("lesson", "number", "code", "hint"), MISTAKES)
def test_a_common_mistake_gets_its_own_hint(lesson, number, code, hint):
    verdicts = exercises(lesson)[number - 1].verdicts(code).values()
    (verdict,) = [one for one in verdicts if one != "no answer yet."]
    assert verdict.startswith("not yet.") and hint in verdict


def verdict_on(answer, right):
    names = {"mark": mark, "answer": answer, "right": right}
    (line,) = run("mark('x', answer, right, within=0.05, hint='Look again.')", names)
    return line.removeprefix("x: ")


@pytest.mark.parametrize(
    ("answer", "right", "verdict"),
    [
        (pd.Series([2.01]), 2, "right."),
        ({"a": 1, "b": 2}, [1, 2], "right."),
        (np.nan, 2, "not yet. Look again."),
        (None, 2, "not yet. Look again."),
        ([2, 2], 2, "not yet. The answer is one number."),
        ("two", 2, "not yet. The answer is one number."),
        (print, 2, "not yet. The answer is one number."),
        (2, [2, 2], "not yet. The answer is a list of 2 numbers."),
        ([2, ...], [2, 2], "not yet. The answer is a list of 2 numbers."),
    ],
)
def test_whatever_a_student_gives_gets_a_verdict(answer, right, verdict):
    assert verdict_on(answer, right) == verdict


@given(st.lists(st.floats(-0.2, 0.2), min_size=1, max_size=4))
def test_an_answer_is_right_only_if_every_number_is(errors):
    is_right = verdict_on(errors, np.zeros(len(errors))) == "right."
    assert is_right == (max(map(abs, errors)) <= 0.05)


def downloaded(built_book, lesson):
    """The notebook that the lesson's page links to."""
    page = built_book / "course" / f"{lesson}.html"
    (link,) = set(re.findall(r'href="([^"?]+\.ipynb)"', page.read_text("utf-8")))
    notebook = nbformat.read(page.parent / link, as_version=4)
    nbformat.validate(notebook)
    return notebook


@every_lesson
def test_the_download_has_the_exercises_but_no_solutions(built_book, lesson):
    cells = downloaded(built_book, lesson).cells
    source = source_cells(lesson)
    for tag in ["answer", "check"]:
        kept = [cell.source for cell in cells if tagged(cell, tag)]
        assert kept == [cell.source for cell in source if tagged(cell, tag)]
    hidden = {one.source for one in source if tagged(one, "solution", "slide-only")}
    assert not hidden & {cell.source for cell in cells}
    assert not [cell for cell in cells if tagged(cell, "solution", "slide-only")]
    assert ": right." not in str([cell.get("outputs") for cell in cells])
    prose = text_of(cells, "markdown")
    assert not re.findall(r"\{\{ |\{term\}|\]\([^)]*\.md", prose)


@every_lesson
def test_a_lesson_uses_only_public_names(lesson):
    nodes = list(ast.walk(ast.parse(text_of(source_cells(lesson), "code"))))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    for node in nodes:
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
    libraries = {"matplotlib", "numpy", "pandas", "pathlib", "scipy", "tempfile"}
    assert {name for name in imported if name.split(".")[0] not in libraries} <= {
        "modalage",
        "modalage.compendium",
        "modalage.compendium.exercises",
        "modalage.plotting.charts",
    }
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = {node.attr for node in attributes if ast.unparse(node.value) == "modalage"}
    assert "load_sample" in used and used <= set(modalage.__all__)
    assert not [node.attr for node in attributes if node.attr.startswith("_")]


@HANDS
def test_a_solution_is_folded_until_it_is_asked_for(built_book, open_page, hand, width):
    page = open_page(built_book / "course/life-table.html", width)
    solution = page.locator("details.solution").first
    verdict = solution.get_by_text("young_saved: right.")
    assert not verdict.is_visible()
    press(solution.locator("summary"), hand)
    assert verdict.is_visible()


@pytest.mark.parametrize(
    ("lesson", "hand", "width"),
    [(lesson, *way) for lesson, way in zip(SLIDERS, WAYS, strict=True)],
)
def test_a_slider_moves_the_curve(built_book, open_page, lesson, hand, width):
    page = open_page(built_book / "course" / f"{lesson}.html", width)
    chart = page.locator("modalage-chart")

    def slide_to(direction):
        slide(chart.get_by_role("slider"), hand, direction)
        curve = chart.locator(".line").last.get_attribute("d")
        return chart.locator(".note").inner_text(), curve

    right = slide_to(+1)
    left = slide_to(-1)
    assert right[0] != left[0] and right[1] != left[1]


@every_lesson
def test_the_instructors_page_has_the_lessons_own_lengths(lesson):
    opening = source_cells(lesson)[0].source
    stated = re.search(r"About (\d+) minutes, and (\d+) more", opening)
    row = f"({lesson}.md) | {stated[1]} + {stated[2]} |"
    assert row in (COURSE / "instructors.md").read_text("utf-8")


@pytest.mark.slow
@every_lesson
def test_the_checks_follow_the_parameters_as_the_instructors_page_says(lesson):
    settings = [
        {"sex": lambda sex: "male" if sex == "female" else "female"},
        {"year": lambda t: t - 7, "years": lambda span: [span[0] + 3, span[1] - 3]},
        {"seed": lambda seed: seed + 100},
    ]
    usual = [exercise.solve() for exercise in work_through(lesson)]
    row = f"| {LESSONS.index(lesson) + 1} |"
    for changes in settings:
        changed = []
        for number, exercise in enumerate(work_through(lesson, **changes), start=1):
            new = exercise.solve()
            assert set(exercise.verdicts(**new).values()) == {"right."}
            old = usual[number - 1]
            if not all(np.allclose(numbers(old[x]), numbers(new[x])) for x in new):
                changed.append(f" {number}")
        row += f"{','.join(changed)} |"
    assert row in (COURSE / "instructors.md").read_text("utf-8").splitlines()
