"""The tutorial notebooks are run without Jupyter, and every figure in their text is checked."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pytest

TUTORIALS = Path(__file__).parents[1] / "docs" / "tutorials"


def read_cells(path, kind):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == kind]


@pytest.fixture
def run_notebook(tmp_path, monkeypatch):
    """Run a notebook's code in an empty folder. Return its variables and its text."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: None)

    def run(name):
        path, variables = TUTORIALS / f"{name}.ipynb", {}
        for cell in read_cells(path, "code"):
            exec("".join(cell["source"]), variables)
        assert not list(tmp_path.iterdir()), "A notebook may write only into a temporary folder."
        text = "\n".join("".join(cell["source"]) for cell in read_cells(path, "markdown"))
        return SimpleNamespace(**variables), text

    yield run
    plt.close("all")


def assert_quotes_only(text, phrases):
    """Assert that the text has each phrase, and no figure outside them."""
    for phrase in phrases:
        assert phrase in text
        text = text.replace(phrase, "")
    assert not re.findall(r".*\d.*", text)


@pytest.mark.parametrize("path", sorted(TUTORIALS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_outputs(path):
    for cell in read_cells(path, "code"):
        assert (cell["outputs"], cell["execution_count"]) == ([], None)


def test_flash_to_rated_column(run_notebook):
    notebook, text = run_notebook("flash-to-rated-column")
    result, design, section = notebook.result, notebook.design, notebook.section
    fresh, recycle, rating = notebook.fresh, notebook.recycle, result.rating

    assert result.distillate.m == pytest.approx(fresh.m, rel=1e-5)
    assert recycle.n > fresh.n
    assert rating.ok
    assert {finding.severity for finding in rating.findings} == {"info"}
    # The design was made for the loads that it has in the converged flowsheet.
    assert rating.flood == pytest.approx(design.rating.flood, rel=1e-3)
    assert result.bottoms.zs[2] == pytest.approx(result.distillate.zs[1], abs=1e-5)
    assert rating.profile.stage[rating.flood.argmax()] == result.column.feeds[0].stage
    stages = section.last - section.first + 1
    assert section.trays - 1 < sum(1 / notebook.efficiency) <= section.trays
    assert design.turndown.min_load <= 0.7

    assert_quotes_only(
        text,
        [
            f"overhead at {notebook.drum.T - 273.15:.0f} °C",
            f"which is {result.pressure[0] / 1e5:.1f} bar",
            f"to {100 * recycle.zs[1]:.0f} % isobutane",
            f"has {stages} ideal stages",
            f"both products {100 * result.distillate.zs[1]:.0f} % pure",
            "work at 70 % of the load",
            f"the {stages} ideal stages need {section.trays} real trays",
            f"{section.internal.diameter:.1f} m in diameter",
            f"bottom pressure by {(result.pressure[-1] - result.pressure[0]) / 1e5:.1f} bar",
            f"from {notebook.without_trays.reflux_ratio:.1f} to {result.reflux_ratio:.1f}",
            f"{100 * rating.flood.max():.0f} % of jet flood",
            f"a limit of {100 * rating.limits.max_flood:.0f} %",
        ],
    )


def test_check_an_aspen_file(run_notebook):
    notebook, text = run_notebook("check-an-aspen-file")
    case, rating = notebook.case, notebook.rating
    profile = case.profile
    recommended = notebook.comparison.recommended

    assert rating.ok
    assert recommended.ok
    assert notebook.exported.verdict == rating.verdict
    assert not notebook.folder.exists()
    assert recommended.flood == pytest.approx(rating.flood, abs=1e-3)
    # Only the preset "aspen" counts the vapor's weight in the pressure drop itself.
    assert recommended["pressure_difference"] == pytest.approx(rating["pressure_drop"], rel=0.03)
    for section, other in zip(rating.sections, recommended.sections, strict=True):
        assert (section.methods["backup"], other.methods["backup"]) == ("clear_liquid", "glitsch")

    liquid_rises = profile.liquid_flow[1:] / profile.liquid_flow[:-1]
    assert liquid_rises.max() == pytest.approx(2, abs=0.05)
    stored_over_own = [
        stored[stage] / own
        for quantity, stored in case.source.results.items()
        for stage, own in zip(profile.stage, rating[quantity], strict=True)
    ]
    assert max(stored_over_own) < 1
    nearest = rating.approach_to_flood.argmax()
    assert rating.approach_to_flood[nearest] == pytest.approx(rating["choke"][nearest])

    assert_quotes_only(
        text,
        [
            f"lowered by up to {100 * (1 - min(stored_over_own)):.0f} %",
            f"leaves {len(profile)} trays",
            f"at the feed, on stage {profile.stage[liquid_rises.argmax() + 1]}",
            f"nearest to flood on stage {profile.stage[nearest]}",
            f"at {100 * rating['choke'][nearest]:.1f} % of choke",
            f"on stage {profile.stage[0]} is {1000 * rating['backup_height'][0]:.0f} mm by `aspen`",
            f"{1000 * recommended['backup_height'][0]:.0f} mm by `recommended`",
        ],
    )
