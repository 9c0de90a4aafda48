"""Two columns in one script: the bottoms of a depropanizer feed a debutanizer."""

from thermo import EquilibriumStream

from colhyd_adapters import Column, make_flasher

flasher = make_flasher(["propane", "n-butane", "n-pentane"], "PR")
feed = EquilibriumStream(flasher, P=16e5, VF=0, ns=[30, 40, 30])

first = Column(
    feeds={13: feed},
    stages=26,
    pressure=16e5,
    reflux_ratio=4,
    purity={"distillate": {"propane": 0.99}},
)
depropanizer = first.rate(first.size().sections)

second = Column(
    feeds={12: depropanizer.bottoms}, stages=24, pressure=6e5, reflux_ratio=2, bottoms=30
)
debutanizer = second.rate(second.size().sections)

for name, result in (("Depropanizer", depropanizer), ("Debutanizer", debutanizer)):
    print(f"{name}: {max(result.distillate.zs):.1%} pure at the top. {result.rating.verdict}")

for point in second.sweep("reflux_ratio", [1.5, 2, 3], progress=False):
    print(f"Reflux {point.value}: {point.result.bottoms.zs[2]:.2%} pentane in the bottoms")
