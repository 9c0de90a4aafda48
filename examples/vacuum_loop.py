"""Under vacuum, the packing's pressure drop moves the bottom temperature."""

import colhyd
from colhyd_adapters import Column, Feed

column = Column(
    flasher=["ethylbenzene", "styrene"],
    feeds=[Feed(18, flow=14, mole_fractions=[0.4, 0.6], vapor_fraction=0)],
    stages=50,
    pressure=6700,
    reflux_ratio=7,
    distillate=5.6,
)
result = column.rate(colhyd.PackedBed(diameter=2.2, packing="Mellapak 250Y", hetp=0.45))
for number, step in enumerate(result.history, 1):
    print(
        f"Pass {number}: bottom at {step.bottom_pressure / 100:.1f} mbar, "
        f"{step.bottom_temperature:.2f} K"
    )
print(result.rating.verdict)
