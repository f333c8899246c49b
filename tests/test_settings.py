"""Each setting that the library declares is on every surface, under one name and one default."""

import html
import inspect
import re
import shlex

import laros
import pytest
from command_support import parsed, planted, saved, succeeded
from laros import _core

EXTRACT, SOLVE = map(set, _core.setting_names())
#: What `extract` takes beside the settings of the search.
MEANING = {"column_data", "row_sets", "batch", "stability"}


def defaults(function):
    parameters = inspect.signature(function).parameters
    return {name.rstrip("_"): parameters[name].default for name in parameters}


@pytest.mark.parametrize(("job", "settings"), [(laros.extract, EXTRACT), (laros.solve, SOLVE)])
def test_the_keywords_are_the_settings_and_each_is_described(job, settings):
    settings = settings | (MEANING if job is laros.extract else set())
    assert defaults(job).keys() - {"data", "verbose", "options"} == settings
    headings = " ".join(re.findall(r"^\S.*", inspect.getdoc(job).split("Parameters")[1], re.M))
    assert settings <= {word.rstrip("_") for word in re.findall(r"\w+", headings)}


@pytest.mark.parametrize(
    ("command", "settings"), [("extract", EXTRACT | MEANING), ("solve", SOLVE)]
)
def test_every_setting_has_a_flag(laros_cli, command, settings):
    text = succeeded(laros_cli(command, "-h")).stdout
    flags = re.findall(r"^ {2,6}(?:-\w, )?--(?:no-)?([\w-]+)", text, re.MULTILINE)
    assert settings - {flag.replace("-", "_") for flag in flags} == set()


def test_the_estimator_has_every_setting_of_extract_with_its_default():
    ours, theirs = defaults(laros.LAROS), defaults(laros.extract)
    ours["n_features"] = ours["n_components"]
    assert {name: ours[name] for name in EXTRACT} == {name: theirs[name] for name in EXTRACT}


def test_python_and_the_command_have_the_same_defaults(laros_cli, tmp_path):
    path = saved(tmp_path, planted())
    assert laros.extract(path).settings == parsed(laros_cli("extract", path, "--json"))["settings"]
    solved = parsed(laros_cli("solve", path, "--theta", 0.2, "--json"))
    assert laros.solve(path, 0.2).settings == solved["settings"]


def repeated(page, slot):
    """The first "run it again" line of a report, with `slot` as its θ."""
    line = re.search("<code>(.*?)</code>", page.read_text())[1]
    return html.unescape(re.sub("<b>.*?</b>", slot, line))


def test_the_reports_line_repeats_every_setting(laros_cli, tmp_path):
    settings = {"theta_grid": "paper", "prepare": ["log", "positive"], "negative": 20.5}
    settings |= {"remove": "subtract", "tol": 1e-9, "proof": "quick", "theta": 0.3, "n_features": 1}
    first = laros.extract(planted(), **settings)
    call = repeated(first.report(tmp_path / "python.html"), "0.3")
    assert eval(call, {"laros": laros, "data": planted()}).settings == first.settings

    page = laros.extract(saved(tmp_path, planted()), **settings).report(tmp_path / "shell.html")
    succeeded(laros_cli(*shlex.split(repeated(page, "0.3"))[1:], cwd=tmp_path))
    assert laros.load(tmp_path / "feature1-theta0.3").settings == first.settings
