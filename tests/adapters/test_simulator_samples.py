"""Real simulator files, published by others and not distributed with colhyd."""

import csv

import pytest

from colhyd import InputError
from colhyd_adapters import load_case, read_profile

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
        ("aspen_plus/eb_styrene_paged_no_hydraulics.rep", "no hydraulic tables"),
        ("aspen_plus/ethanol_water_flexitray_results.xlsx", "results only"),
        ("hysys/styrene_com_profiles.json", "no stage densities"),
    ],
)
def test_files_without_loads_are_refused(name, reason, samples):
    with pytest.raises(InputError, match=reason):
        load_case(samples / name)
