"""What `--output` writes, and that it can be opened again."""

import base64
import json
import re
import shlex
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import thermoratchet as tr

FIRST_RELEASE = Path(__file__).parent / "fixtures" / "0.1.0"


@pytest.fixture(scope="module")
def validation():
    return tr.validate(tr.Engine(length=2, load=0.1), seed=1)


def test_output_holds_what_was_printed(cli, tmp_path):
    run = cli("validate --profile linear --convention ito --seed 1 --json --output new/run")
    folder = tmp_path / "new/run"
    names = {"result.json", "results.csv", "validation.png", "validation.pdf", "report.html"}
    assert {path.name for path in folder.iterdir()} == names
    stored = tr.load_result(folder)
    assert stored.data == run.json
    assert (stored.kind, stored.format_version, stored["seed"]) == ("validation", 1, 1)
    assert stored.versions["numpy"] == np.__version__
    assert stored.engines[0].to_dict() == tr.Engine(temperature="linear").to_dict()
    table = pd.read_csv(folder / "results.csv")
    assert table.current[0] == pytest.approx(
        run.json["cases"][0]["checks"]["current"]["value"], rel=1e-14
    )


def test_the_command_in_a_report_repeats_an_unseeded_run(cli, tmp_path):
    first = cli("simulate --walkers 64 --time 1 --json --output run").json
    page = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    arguments = shlex.split(re.search("<pre>thermoratchet (.*)</pre>", page)[1])
    assert cli("", *arguments).json["current"] == first["current"]


def test_report_leads_with_the_verdict_and_needs_no_other_file(validation, tmp_path):
    tr.save_result(validation, tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    order = [page.index(part) for part in ("<h1>agree", 'equation">', "<table", "<img", "Seed 1.")]
    assert order == sorted(order)
    assert all(link.startswith("data:") for link in re.findall('(?:src|href)="(.*?)"', page))
    assert not re.search("<script|url\\(|@import", page)
    assert base64.b64encode((tmp_path / "validation.png").read_bytes()).decode() in page


def test_report_escapes_users_text(tmp_path):
    tr.save_result(tr.solve(tr.Engine()), tmp_path, command="solve '<b>a & b</b>.toml'")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;a &amp; b&lt;/b&gt;" in page


def test_an_engine_of_python_functions_is_stored_as_tables(tmp_path):
    solution = tr.solve(tr.Engine(temperature=lambda x: 1.5 + 0.5 * np.sin(2 * np.pi * x)))
    tr.save_result(solution, tmp_path)
    (engine,) = tr.load_result(tmp_path).engines
    assert tr.solve(engine).current == pytest.approx(solution.current, rel=1e-4)


def test_output_does_not_replace_an_input(cli, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    run = cli("check --data results.csv --output .")
    assert run.status == 2
    assert "would replace" in run.err
    assert (tmp_path / "results.csv").read_text() == "mine"


def test_a_result_of_the_first_release_still_opens():
    stored = tr.load_result(FIRST_RELEASE / "result.json")
    assert (stored.versions["thermoratchet"], stored["verdict"]) == ("0.1.0", "agree")
    (engine,), (case,) = stored.engines, stored["cases"]
    assert tr.solve(engine).current == pytest.approx(case["checks"]["current"]["exact"], rel=1e-10)


@pytest.mark.parametrize(
    "content, complaint",
    [
        (None, "cannot be read"),
        ("{", "not JSON"),
        ("[]", "no format_version"),
        (json.dumps({"format_version": 1}), "no kind"),
        (json.dumps({"format_version": 2}), "Upgrade"),
    ],
)
def test_other_files_are_refused(tmp_path, content, complaint):
    if content:
        (tmp_path / "result.json").write_text(content)
    with pytest.raises(tr.InputError, match=complaint):
        tr.load_result(tmp_path)


def test_the_picture_shows_the_numbers_of_the_validation(validation):
    (case,) = validation.cases
    figure = tr.plot(validation)
    assert "the tolerance of 0.01" in figure.get_supxlabel().replace("\n", " ")
    above, below = figure.axes
    exact, simulated = above.lines[:2]
    x, y = exact.get_data()
    assert np.sum(np.diff(x) * (y[1:] + y[:-1]) / 2) == pytest.approx(1, abs=1e-4)
    assert np.mean(simulated.get_ydata()) == pytest.approx(1)
    histogram = case.simulation.density
    differences = below.lines[0].get_ydata() * histogram.error
    assert differences == pytest.approx(histogram.probability - case.solution.density.probability)


def test_plotting_works_in_a_notebook_and_leaves_the_users_style_alone():
    before = mpl.rcParams["font.family"]
    assert tr.plot(tr.Engine())._repr_png_().startswith(b"\x89PNG")
    assert mpl.rcParams["font.family"] == before
    with pytest.raises(tr.InputError, match="of type float"):
        tr.plot(1.0)


def test_an_optimised_engine_from_the_first_release_opens():
    solution = tr.solve(tr.load_engine(FIRST_RELEASE / "optimum.toml"))
    assert solution.power == pytest.approx(1.20172640962, rel=1e-10)
    assert (solution.engine.a, solution.engine.hot, solution.engine.cold) == (0.5, 2, 1)


def test_a_gradient_is_drawn_in_order_of_position():
    gradient = tr.temperature_gradient(tr.Engine(), "current", x=[0.7, 0.2])
    line = tr.plot(gradient).axes[0].lines[-1]
    assert line.get_xydata().tolist() == [[0.2, gradient.values[1]], [0.7, gradient.values[0]]]


def test_a_set_of_figures_is_drawn_as_a_sheet():
    sheet = tr.plot(tr.figures("model", "densities", simulate=False))
    assert [axes.get_title("left") for axes in sheet.axes] == ["model", "densities"]


def test_the_confirmation_of_an_optimum_can_be_saved_alone(tmp_path):
    best = tr.optimize(tr.Engine(), over="barrier", validate=True, tolerance=0.05, seed=1)
    assert "confirmation.png" in {path.name for path in tr.save_result(best.validation, tmp_path)}
    labels = tr.plot(best.validation).axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == ["lower barrier", "higher barrier"]
