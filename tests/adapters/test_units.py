import pytest

from colhyd import InputError
from colhyd_adapters.units import to_si


@pytest.mark.parametrize(
    ("text", "dimension", "si"),
    [
        ("3/8 in", "small_length", 0.009525),
        ('1½"', "small_length", 0.0381),
        ("1 500 MM", "length", 1.5),
        ("1,5 m", "length", 1.5),
        ("3600 KG/HR", "mass_flow", 1),
        ("1,000,000 lb/h", "mass_flow", 125.998),
        ("3.6 kgmole/h", "molar_flow", 1),
        ("3600 lbmol/hr", "molar_flow", 453.592),
        ("3600 Nm3/h", "molar_flow", 44.615),
        ("1 gm/cc", "density", 1000),
        ("2 kg/m³", "density", 2),
        ("2 kg m-3", "density", 2),
        ("1 cp", "viscosity", 1e-3),
        ("1 mPa·s", "viscosity", 1e-3),
        ("1 N-sec/sqm", "viscosity", 1),
        ("1 lb/ft-hr", "viscosity", 4.1338e-4),
        ("7 dyne/cm", "surface_tension", 0.007),
        ("1 MPa", "pressure", 1e6),
        ("0 psig", "pressure", 101325),
        ("1 bar(g)", "pressure", 201325),
        ("1 bar (abs)", "pressure", 1e5),
        ("1 kg/cm2g", "pressure", 199391.5),
        ("760 mm Hg", "pressure", 101325),
        ("1 in H2O/ft", "pressure_gradient", 817.22),
        ("212 °F", "temperature", 373.15),
        ("100 C", "temperature", 373.15),
        ("36 m3/(m2 h)", "liquid_load", 0.01),
        ("36 m3/h-m", "weir_load", 0.01),
        ("250 m2/m3", "specific_area", 250),
        ("20 1/ft", "packing_factor", 65.617),
        ("90 deg", "angle", 1.5708),
    ],
)
def test_spellings(text, dimension, si):
    assert to_si(text, dimension) == pytest.approx(si, rel=1e-4)


@pytest.mark.parametrize(
    ("value", "dimension", "words"),
    [
        (5, "length", "no unit"),
        ("5", "length", "no unit"),
        ("5 kg", "length", "not a known unit"),
        ("1,500 mm", "length", "decimal or thousands"),
        ("5 ton/h", "mass_flow", "not a known unit"),
        ("1 cSt", "viscosity", "not a known unit"),
        ("1 psig", "pressure_drop", "not a known unit"),
        ("5 ft 6", "length", "not a known unit"),
        ("nan m", "length", "not a number"),
        (True, "ratio", "expected a number"),
    ],
)
def test_nothing_is_guessed(value, dimension, words):
    with pytest.raises(InputError, match=words):
        to_si(value, dimension)
