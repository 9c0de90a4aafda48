"""Wider tray spacing buys a narrower, taller column. Which costs least?"""

import colhyd

loads = colhyd.Profile(
    stage=range(1, 41),
    liquid_flow=12.0,
    vapor_flow=14.0,
    liquid_density=620.0,
    vapor_density=6.0,
    liquid_viscosity=2e-4,
    surface_tension=0.012,
)
basis = colhyd.VesselBasis(design_pressure=6e5, design_temperature=420.0, wind_speed=45.0)

print("spacing, m  diameter, m  height, m  installed, kUSD")
for spacing in (0.45, 0.6, 0.75, 0.9):
    design = colhyd.size(loads, colhyd.SieveTray(spacing=spacing))
    vessel = colhyd.design_vessel(design, basis)
    diameter, cost = design.sections[0].internal.diameter, vessel.costs["installed"]
    print(f"{spacing:10.2f}  {diameter:11.2f}  {vessel.height:9.1f}  {cost / 1000:15.0f}")
