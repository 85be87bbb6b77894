"""Every example in the README and the docs runs."""

import re
import shlex
import shutil
import textwrap

import pytest

from alloc_opt import load_result, solve
from alloc_opt.simulate import rounds
from scripts import key_reference
from tests.support.parks import ROOT, SCENARIOS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^ *```(sh|python|yaml|csv)(?: title="(.*)")?\n((?:.*\n)*?) *```$', re.MULTILINE)


def dollars(text):
    return float(text.strip("$").replace(",", ""))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_examples_run(page, folder, write, cli, monkeypatch):
    monkeypatch.setattr(rounds, "default_effort", lambda rides, day: 3e6 * rides)
    shutil.copytree(SCENARIOS, folder / "scenarios")
    names, printed = {}, ""
    for language, title, block in BLOCK.findall(page.read_text("utf-8")):
        text = textwrap.dedent(block)
        if language == "python":
            exec(text, names)
        elif language == "sh":
            for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
                if program != "./check":
                    printed += cli(*{"alloc-opt": [], "./solve": ["solve"]}[program], *words).stdout
        else:
            write(title, text)
    if page.name == "tutorial.md":  # its figures are in bold
        figures = re.findall(r"\*\*(.+?)\*\*", page.read_text("utf-8"))
        cost = re.search(r"The plan costs (\S+) a day", printed)[1]
        assert len(figures) > 15 and dollars(cost) == pytest.approx(dollars(figures[1]), rel=1e-3)
        if cost == figures[1]:  # another processor's rounding may end the search at another plan, about as cheap
            assert [figure for figure in figures if figure not in printed] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert text.startswith("# ")
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / (target or page)).read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_page_of_keys_is_current():
    assert (ROOT / "docs" / "keys.md").read_text("utf-8") == key_reference.page()


@pytest.mark.parametrize(
    "path", [path for path in sorted(SCENARIOS.glob("*.yaml")) if "day" not in path.stem], ids=lambda path: path.stem
)
def test_each_example_report_is_of_todays_scenario_and_plan(path):
    stored, fresh = load_result(ROOT / "reports" / "examples" / path.stem / "result.json"), solve(path, simulate=False)
    assert (stored.provenance.scenario, stored.cost) == (fresh.provenance.scenario, pytest.approx(fresh.cost))
    assert fresh.status == "optimal"


def test_the_parks_pass_budget_binds_and_today_keeps_to_it():
    result = solve(SCENARIOS / "magic_mountain.yaml", simulate=False)
    assert result.budgets[0].shadow_price > 0
    assert result.current_breaks == ()
    assert result.current_cost > result.cost
