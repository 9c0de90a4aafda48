import pytest

from colhyd import InputError
from colhyd_adapters.workflows.sweep_keys import addresses, read_values

BASIS = '\n[vessel]\ndesign_pressure = "17 barg"\ndesign_temperature = "200 degC"\n'


def results(data, name):
    return [point[name] for point in data["points"]]


def test_reflux_has_a_cheapest_value_and_a_failed_point_keeps_its_row(run, example, tmp_path):
    values, plot = (0.9, 1.005, 1.1, 2), tmp_path / "cost.svg"
    result = run(
        "sweep", example("sweep"), "shortcut.reflux_factor", *values, "--json", "--plot", plot
    )
    data = result.json
    failed, tall, best, fat = data["points"]
    assert (data["cheapest"], data["ok"], failed["annual_cost"]) == (1.1, False, None)
    assert "above its minimum" in failed["error"]
    assert tall["stages"] > best["stages"] > fat["stages"]
    assert fat["diameter"] > best["diameter"]
    # 8000 h of steam at 8 USD/GJ and cooling water at 0.35, repaid at 10 % over ten years.
    heat = 8 * best["reboiler_duty"] - 0.35 * best["condenser_duty"]
    assert best["utility_cost"] == pytest.approx(heat * 8000 * 3600 / 1e9)
    charge = 0.162745 * best["installed_cost"]
    assert best["annual_cost"] == pytest.approx(charge + best["utility_cost"], rel=1e-5)
    assert "100%" in result.err
    assert "Annual cost" in plot.read_text()


def test_different_products_are_not_ranked_on_cost(run, example):
    case = example("column")
    data = run("sweep", case, "column.reflux_ratio", 1.6, 2.2, "--json").json
    assert (data["ok"], data["cheapest"]) == (True, None)
    alone = run("vessel", case, "--json").json["annual_cost"]["total"]
    assert results(data, "annual_cost")[1] == pytest.approx(alone)


def test_sections_and_feeds_follow_the_stages(run, example):
    data = run("sweep", example("column"), "column.stages", 12, 32, "--json").json
    few, many = data["points"]
    assert many["trays"] / few["trays"] == pytest.approx(30 / 10, rel=0.15)
    assert "not_in_section" not in {finding["code"] for finding in many["findings"]}


def test_given_sizes_are_rated_unless_resized(run, example):
    case = example("debutanizer")
    case.write_text(case.read_text() + BASIS)
    swept = case, "section.spacing", "12 in", "900 mm"
    rated, sized = (run("sweep", *swept, *more, "--json").json for more in ((), ("--resize",)))
    assert results(rated, "value") == pytest.approx([0.3048, 0.9])
    assert len(set(results(rated, "diameter"))) == 1
    close, wide = sized["points"]
    assert close["diameter"] > wide["diameter"] and close["height"] < wide["height"]
    text = run("sweep", *swept, "--units", "us").out
    assert "The resize option" in text and max(map(len, text.splitlines())) <= 100


def test_negative_values_with_a_unit_after_them(run, example):
    data = run("sweep", example("absorb"), "temperature", "-20", "-5.5", "degC", "--json").json
    assert results(data, "value") == pytest.approx([253.15, 267.65])
    assert any("NOT follow the temperature" in note for note in data["notes"])
    assert read_values(["-0.5 barg"])[0].si == pytest.approx(51325)


def test_a_simulators_column_is_rated_as_it_stands(run, samples, tmp_path):
    """This one floods, and a sweep must not quietly widen it."""
    file = samples / "aspen_plus" / "ethanol_water_sieve.bkp"
    (case := tmp_path / "case.toml").write_text(f"profile = '{file}'")
    flood = max(each["flood"] for each in run("rate", file, "--json").json["stages"])
    for each in (file, case):
        data = run("sweep", each, "load", 0.7, 1, "--json").json
        assert results(data, "flood") == pytest.approx([0.7 * flood, flood], rel=1e-4)
        assert results(data, "ok") == [True, False]
    assert run("sweep", file, "load", 1, "--resize", "--json").json["ok"]


def test_a_table_of_loads_is_given_trays(run, example):
    table = example("debutanizer").with_name("loads.csv")
    data = run("sweep", table, "spacing", "450,", "900", "mm", "--json").json
    close, wide = results(data, "height")
    assert wide > close and results(data, "trays") == [26, 26]
    assert "sieve trays" in data["notes"][0]


def test_a_premise_is_not_ranked_and_an_idle_key_is_noted(run, example):
    case = example("vessel")
    assert run("sweep", case, "interest", 0.05, 0.1, "--json").json["cheapest"] is None
    notes = run("sweep", case, "hours", 4000, 8000, "--json").json["notes"]
    assert any("change none" in note for note in notes)
    assert "absorber.gas.flow" in run("sweep", example("absorb"), "load", 1, 2).err


def test_paths_by_name_and_number():
    case = {"section": [{"name": "Bed no. 1", "stages": [1, 4]}, {}], "column": {"feed": [{}]}}
    assert addresses(case, "section.Bed no. 1.height") == [("section", 0, "height")]
    assert addresses(case, "section[1].stages.2") == [("section", 0, "stages", 1)]
    assert addresses(case, "column.feed.stage") == [("column", "feed", 0, "stage")]
    assert addresses(case, "limits.max_flood") == [("limits", "max_flood")]
    with pytest.raises(InputError, match="count from 1 to 2"):
        addresses(case, "section.0.height")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("section.1.spacng", "2 ft"), "Did you mean 'spacing'"),
        (("section.1.spacing", "450", "600"), "has no unit"),
        (("section.1.spacing", "450 mm", "600"), "units of one kind"),
        (("section.middle.spacing", "2 ft"), "Unknown section"),
        (("section.1.spacing", "2 ft", "--jsn"), "Unknown option"),
        (("section.1.spacing", "2 ft", "--plot", "a.txt"), ".png"),
        (("spacing", "450,600,750", "mm"), "more than one value"),
        (("load", "0.5:1.5:0.25"), "more than one value"),
        (("section.1", "2"), "no single number"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_runs(run, example, arguments, words):
    result = run("sweep", example("debutanizer"), *arguments)
    assert (result.status, result.out, words in result.err) == (2, "", True), result.err


def test_workers_and_a_scheduler_give_the_same_rows(run, example):
    swept = "sweep", example("debutanizer"), "section.1.spacing", "24", "900", "in", "--json"
    alone = run(*swept).json
    assert [error is None for error in results(alone, "error")] == [True, False]
    assert run(*swept, "--workers", 2).json == alone
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    # A fresh process with two threads, which both want to build the table of units.
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster:
        assert run(*swept, "--scheduler", cluster.scheduler_address).json == alone
