"""A lean-oil absorber: Kremser for the solvent rate, then the rigorous column on packing."""

from thermo import EquilibriumStream

import colhyd
from colhyd.column import kremser_recovery
from colhyd_adapters import Column, make_flasher

flasher = make_flasher(["methane", "ethane", "propane", "n-butane", "n-decane"], "PR")
gas = EquilibriumStream(flasher, T=308, P=28e5, ns=[230, 25, 14, 8, 0])
oil = EquilibriumStream(flasher, T=305, P=28e5, ns=[0, 0, 0, 0, 80])

column = Column(
    feeds={1: oil, 8: gas}, stages=8, pressure=28e5, condenser="none", keys=["propane", "n-decane"]
)
design = column.size(
    colhyd.PackedBed(packing="2 in metal Pall ring", hetp="billet_schultes", service="oil_absorber")
)
result = column.rate(design.sections)

factor = (
    result.liquid_molar_flow / result.vapor_molar_flow * result.x[:, 2] / result.y[:, 2]
).mean()
print(
    f"Propane absorbed: {result.bottoms.ns[2] / gas.ns[2]:.1%}; by Kremser "
    f"{kremser_recovery(factor, 8):.1%}"
)
for section in result.rating.sections:
    print(f"Bed of {section.height:.1f} m, {section.internal.diameter} m across")
print(result.rating.verdict)
