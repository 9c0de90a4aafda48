"""Compare packings for a vacuum ethylbenzene/styrene column."""

import colhyd

# Twenty stages at 67 mbar. Styrene polymerizes when hot, so pressure drop is what counts.
profile = colhyd.Profile(
    stage=range(1, 21),
    liquid_flow=4.2,
    vapor_flow=4.8,
    liquid_density=848.7,
    vapor_density=0.254,
    liquid_viscosity=4.9e-4,
    vapor_viscosity=6.5e-6,
    surface_tension=0.0255,
)
names = ["Mellapak 250Y", "Mellapak 125Y", "Sulzer BX", "IMTP 50", "2 in metal Pall ring"]
limits = colhyd.Limits(max_flood=0.75, max_pressure_gradient=300)

print(f"{'Packing':22}{'Diameter m':>11}{'Height m':>10}{'Volume m3':>11}{'Drop mbar':>11}")
for candidate in colhyd.rank_packings(profile, names, by="pressure_drop", limits=limits):
    row = candidate.to_dict()
    print(
        f"{row['packing']:22}{row['diameter']:11.2f}{row['height']:10.1f}{row['volume']:11.1f}"
        f"{row['pressure_drop'] / 100:11.1f}  {row['problem']}"
    )
