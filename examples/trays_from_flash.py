"""Rate sieve trays from a Peng-Robinson flash, as a flowsheet script would."""

import colhyd
from colhyd_adapters import make_flasher, profile_from_flashes

# Any thermo flasher serves; make_flasher only saves typing.
flasher = make_flasher(["propane", "n-butane", "n-pentane"], "PR")
top = flasher.flash(P=12e5, VF=0, zs=[0.30, 0.65, 0.05])
bottom = flasher.flash(P=12.2e5, VF=0, zs=[0.01, 0.24, 0.75])

profile = profile_from_flashes([top, bottom], liquid_flow=[6.0, 13.0], vapor_flow=[8.0, 8.5])
tray = colhyd.SieveTray(diameter=1.5, spacing=0.6, downcomer_fraction=0.15)

rating = colhyd.rate(profile, tray)
print(rating.verdict)
print(colhyd.turndown(profile, tray).verdict)
for method, flood in rating.spread("flood").items():
    print(f"{method:12} top {flood[0]:.0%}, bottom {flood[1]:.0%}")
for finding in rating.findings:
    print(f"{finding.severity}: {finding.message}")
