"""Real simulator files, published by others and not distributed with colhyd."""

import csv

import pytest

from colhyd import InputError
from colhyd_adapters import load_case, read_profile
from validation import aspen_fit, proii_agreement
from validation.recorded import recorded

HYSYS = (
    "t100_distillation t102_reboiled_absorber t103_refluxed_absorber t104_absorber t105_absorber"
)
LOADS = {
    "liquid_flow": "MassLiquidRate",
    "vapor_flow": "MassVaporRate",
    "liquid_density": "DensityLiquid",
    "vapor_density": "DensityVapor",
    "liquid_viscosity": "ViscosityLiquid",
    "vapor_viscosity": "ViscosityVapor",
    "surface_tension": "SurfaceTension",
    "temperature": "TemperatureLiquid",
}


@pytest.mark.parametrize(
    "name",
    [
        "ethanol_water_flexitray",
        "ethanol_water_sieve",
        "ethyl_acetate_bubble_cap",
        "methanol_sieve",
    ],
)
def test_backups_equal_the_extracted_values(name, samples):
    case = load_case(samples / "aspen_plus" / f"{name}.bkp")
    rating = case.rate()
    with (samples / "aspen_plus" / "extracted" / f"{name}.csv").open() as stream:
        rows = {int(row["TrayNumber"]): row for row in csv.DictReader(stream)}
    for section in rating.sections:
        for index, stage in enumerate(section.loads.stage.tolist()):
            row = rows[stage]
            for ours, theirs in LOADS.items():
                assert getattr(section.loads, ours)[index] == pytest.approx(
                    float(row[theirs]), rel=1e-6
                )
            assert section.internal.diameter == pytest.approx(float(row["Diameter"]), rel=1e-6)
            assert case.source.results["pressure_drop"][stage] == float(row["TotalPressureDrop"])


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("aspen_plus/ethanol_water_sieve.bkp", 1.5),
        ("aspen_plus/ethanol_water_sieve_hydraulic_report.txt", 1.5),
        ("aspen_plus/methanol_sieve.bkp", 1.5),
        ("aspen_plus/ethyl_acetate_bubble_cap.bkp", 1.5),
        *((f"hysys/{name}_ru.txt", 2.5) for name in HYSYS.split()),
    ],
)
def test_flood_and_sieve_pressure_drop_agree_with_the_simulator(name, points, samples):
    comparison = load_case(samples / name).compare()
    flood = comparison.summary[0]
    assert (flood["quantity"], flood["stages"]) == ("flood", len(comparison.rating.stage))
    assert abs(flood["largest_gap"]) <= points / 100
    if "cap" not in name:
        assert all(abs(section["relative_difference"]) <= 0.05 for section in comparison.sections)


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("aspen_plus/heptane_toluene_legacy_sizing.bkp", 2, 49),
        ("aspen_plus/eb_styrene_tray_sizing_rating.sum", 2, 90),
        ("chemsep/air_separation_column1.sep", 2, 45),
        ("chemsep/btx_column1.sep", 2, 19),
        ("chemsep/light_hydrocarbons_column1.sep", 1, 30),
        ("dwsim/benzene_toluene.dwxmz", 2, 29),
        ("dwsim/ethanol_water_properties_profile.txt", 2, 24),
    ],
)
def test_only_trays_are_read(name, first, last, samples):
    assert read_profile(samples / name).stage.tolist() == list(range(first, last + 1))


def test_a_report_and_the_summary_of_the_same_run_agree(samples):
    stem = samples / "aspen_plus" / "eb_styrene_tray_sizing_rating"
    report, summary = (read_profile(stem.with_suffix(suffix)) for suffix in (".rep", ".sum"))
    for name in LOADS:
        printed = getattr(report, name)
        assert getattr(summary, name)[report.stage - 2] == pytest.approx(printed, rel=1e-4)


def test_a_pasted_results_grid_equals_the_backup(samples):
    case = load_case(samples / "aspen_plus" / "ethanol_water_flexitray.bkp")
    pasted = case.compare(samples / "aspen_plus" / "ethanol_water_flexitray_results.xlsx").reference
    for name in ("flood", "pressure_drop"):
        assert pasted[name] == pytest.approx(case.source.results[name], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("aspen_plus/ethanol_water_flexitray_results.xlsx", "results only"),
        ("hysys/styrene_com_profiles.json", "no stage densities"),
    ],
)
def test_files_without_loads_are_refused(name, reason, samples):
    with pytest.raises(InputError, match=reason):
        load_case(samples / name)


# For each section: stages, diameter, height, highest flood in %, and pressure drop.
WASH, MAIN, STRIPPER = (1, 5, 15, 5), (6, 30, 20, 20), (2, 21, 12, 20)
LEGACY_WASH, LEGACY_MAIN = (1, 4, 8.022, 1.524), (5, 34, 8.022, 3.840)
BEDS = [
    ("mea_capture*", "ABSORBER", [(*WASH, 76.4, 3242), (*MAIN, 63.2, 4578)]),
    ("mea_capture*", "STRIPPER", [(*STRIPPER, 58.2, 1923)]),
    ("tea*", "ABSORBER", [(*WASH, 26.7, 379), (*MAIN, 30.1, 739)]),
    ("tea*", "STRIPPER", [(*STRIPPER, 66.6, 2171)]),
    ("dea*", "ABSORBER", [(*WASH, 74.8, 3142), (*MAIN, 62.3, 4490)]),
    ("dea*", "STRIPPER", [(*STRIPPER, 57.5, 2042)]),
    ("mdea*", "ABSORBER", [(*WASH, 26.7, 388), (*MAIN, 28.1, 733)]),
    ("mdea*", "STRIPPER", [(*STRIPPER, 60.6, 1972)]),
    ("mea_legacy*", "ABSORBER", [(*LEGACY_WASH, 29.9, 136.3), (*LEGACY_MAIN, 80.1, 799.0)]),
    ("mea_legacy*", "REGEN", [(2, 21, 5.294, 3.048, 82.3, 281.1)]),
    ("mea_absorber*", "ABSORBER", [(*LEGACY_WASH, 30.0, 136.7), (*LEGACY_MAIN, 80.0, 793.9)]),
    ("mea_pilot*", "ABSORBER", [(1, 90, 0.6414, 18.507, 69.1, 1609)]),
    ("mea_pilot*", "REGEN", [(1, 40, 0.5906, 12.096, 49.4, 560.1)]),
]


@pytest.mark.parametrize(("pattern", "block", "expected"), BEDS)
def test_beds_are_read_and_agree_with_aspen(pattern, block, expected, samples):
    (path,) = (samples / "aspen_plus").glob(pattern)
    case = load_case(path, block=block)
    comparison = case.compare()
    for rated, row in zip(comparison.rating.sections, expected, strict=True):
        first, last, bed = rated.section.first, rated.section.last, rated.internal
        flood, drop = (
            [case.source.results[name][stage] for stage in range(first, last + 1)]
            for name in ("flood", "pressure_drop")
        )
        found = first, last, bed.diameter, bed.height, 100 * max(flood), sum(drop)
        assert found == pytest.approx(row, rel=2e-3)
        assert rated.values["flood"].max() == pytest.approx(max(flood), abs=0.03)
    assert all(abs(section["relative_difference"]) < 0.15 for section in comparison.sections)


def test_the_constants_for_beds_and_the_recorded_agreement_are_those_of_the_files(samples):
    beds = list(aspen_fit.read_beds(samples))
    for size, constants in aspen_fit.fit(beds).items():
        assert aspen_fit.FITS[size] == pytest.approx(constants, rel=5e-3)
    for size, constants in aspen_fit.fit_gradients(beds, aspen_fit.FITS).items():
        assert aspen_fit.GRADIENT_FITS[size] == pytest.approx(constants, rel=5e-3)
    assert aspen_fit.measure(samples, beds) == recorded("aspen")


@pytest.mark.parametrize(
    "name",
    [
        "ethanol_water_flexitray.bkp",
        "ethyl_acetate_bubble_cap.bkp",
        "eb_styrene_tray_sizing_rating.rep",
        "eb_styrene_tray_sizing_rating.sum",
    ],
)
def test_valves_and_caps_agree_with_aspen(name, samples):
    comparison = load_case(samples / "aspen_plus" / name).compare()
    gaps = {entry["quantity"]: abs(entry["largest_gap"]) for entry in comparison.summary}
    assert max(gaps["flood"], gaps["choke"]) < 0.02
    assert max(gaps["pressure_drop"], gaps["backup_height"]) < 0.1


@pytest.mark.parametrize(
    ("name", "diameter", "spacing"),
    [("", 0.9834, 0.6364), ("_close_spacing", 2.3346, 0.1664)],
)
def test_legacy_sizing_gives_its_trays(name, diameter, spacing, samples):
    case = load_case(samples / "aspen_plus" / f"legacy_bubble_cap_sizing{name}.bkp")
    tray = case.sections[0].internal
    assert tray.type == "bubble_cap"
    assert (tray.diameter, tray.spacing) == pytest.approx((diameter, spacing), rel=1e-4)
    assert any("far less vapor" in note for note in case.profile.notes) == bool(name)


def largest_gaps(case):
    return {entry["quantity"]: abs(entry["largest_gap"]) for entry in case.compare().summary}


def test_four_passes_in_dense_vapor_agree_with_aspen(samples):
    gaps = largest_gaps(load_case(samples / "aspen_plus" / "four_pass_dense_vapor.bkp"))
    assert max(gaps[name] for name in ("flood", "choke", "pressure_drop", "backup_height")) < 0.005


def test_a_stripper_with_much_liquid_agrees_with_aspen_on_each_stage(samples):
    case = load_case(samples / "aspen_plus" / "mea_legacy_pack_rating.rep", block="REGEN")
    assert largest_gaps(case)["pressure_drop"] < 0.1


@pytest.mark.parametrize("name", ["proii_4_stripper_valve", "proii_8_debutanizer_two_pass"])
def test_valve_trays_agree_with_proii(name, samples):
    case = load_case(samples / "proii" / f"{name}.out")
    gaps = largest_gaps(case)
    assert gaps["flood"] < 0.012
    assert gaps["weir_load"] < 0.02
    assert gaps["backup_height"] < 0.08
    assert all(finding.severity == "info" for finding in case.profile.findings)


def test_the_recorded_agreement_with_proii_is_current(samples):
    assert proii_agreement.measure(samples) == recorded("proii")
