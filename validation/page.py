"""Write the text of docs/reference/validation.md, with every figure in it worked out afresh."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

import colhyd
from colhyd.packing.catalog import fitted_constants
from colhyd.rating import uncertainty
from colhyd.trays.sieve import SIEVE_PRESSURE_FACTOR
from validation import (
    butane_splitter,
    efficiency,
    fitting,
    later_packings,
    open_area,
    peer_causes,
    ranges,
    thermo_cases,
)
from validation.cases import CASES
from validation.measured_beds import errors, series_with
from validation.measured_trays import TRAY, fri_runs
from validation.scores import (
    RECOMMENDED,
    Scored,
    headline,
    hetp_ratios,
    mean_error,
    pooled,
    rated_by,
)

MEASURED = {
    "pressure_gradient": "Packed pressure drop",
    "holdup": "Packed holdup",
    "flood": "Packed flood",
    "tray_pressure_drop": "Sieve-tray pressure drop",
}
_DROP = "pressure_gradient"
_TEXT = """\
# Validation

`python -m validation` writes this page. Measurements, simulators and textbooks are kept apart:
only the first says how right a method is. The others show that it is coded as published.

## Against measurements

Mean absolute error of the recommended methods, with each series counting the same. Pressure drops
count from 30 to 1000 Pa/m, and a point that is called flooded counts as 100 % off.
[The data and their authors](../../validation/data/README.md).

{headline}

![Predicted against measured values, with lines at 20 % either way](../images/parity.png)

Read these figures with their limits:

- Most of the error lies in the steep rise before flood, where 10 % in capacity is a factor of
  three in pressure drop. Repacking one bed moves its pressure drop by 10 to 20 %.
- Mellapak is half of all series. Without it, little is left to learn open sheet packing from.
- Where a packing has published factors they are used, and many come from these same series. From
  geometry alone the error is {geometry}, leaving the packing out. Geometry cannot tell MellapakPlus
  from Mellapak, or a Super-Ring from an ordinary ring.
- Points that probably foamed are scored, but not fitted. Tsai's holdups on Mellapak 250X, 250Y
  smooth and MellapakPlus 252Y are doubtful, and are neither.
- Nearly all points are from one rig with air at 1 bar. The ten distillation series are under
  vacuum, and count a third more in the fit; their error is {distillation}, leaving the packing out.
  No vapor is denser than 1.2 kg/m3.
- The form of the equations was not chosen inside the cross-validation: a handful of forms were
  compared on these scores. The sieve-tray method was chosen with its ten points in view.
- GT-PAK 350Z's corrugation angle is not in the data; its Z is read as 70 degrees.
- There is one measured flood point of a tray. Each method's fraction of flood there: {tray_flood}.
  Nothing was measured for valve or cap trays, weeping, or downcomer backup.

### What `recommended` rests on

| Quantity | Method | Fitted |
|---|---|---|
| Beds | [`load_curve`](methods-packing.md#load_curve) | {fitted} |
| Sieve pressure drop | Bennett, with Cervenka-Kolar's dry drop and the entrained liquid | Nothing |
| Tray flood | Glitsch; on sieve trays in spray, blended into Kister-Haas | Nothing |

The bed constants are in `plugin/colhyd/packing/data/fitted.json`, written by
`python -m validation.curve_fit`. A packing with none of its own gets them from a trend: on its
geometry if it is corrugated, corrected by any published factor and by the measured sizes of its
family; on its packing factors if it is random. Its steep rise is then put off until nearer flood,
by a factor chosen on these same scores.

Other methods need a packing factor. Where none is published it is estimated from the geometry,
with these errors on catalog entries left out: {estimates}.

{later}

### Uncertainty ranges

A bed's flood is divided and multiplied by one factor. Its pressure drop is worked out at each of
those floods, then divided and multiplied by a second, so the top has no value where the bed may
flood. Both are set to hold 80 % of left-out points, then widened by 7 % and 15 % in quadrature for
another laboratory's bed, which is a judgment. Coverage is of the same left-out points.

{ranges}

The factors grow to those of the last row as the vapor's density goes from 1.5 to 15 kg/m3, or the
viscosity or liquid load leaves the data. A sieve tray's pressure drop takes a factor of {sieve},
which holds eight of its ten points; other trays have no such range. A tray's flood takes 10 %
either way, widened to at most 25 % to span the other trusted methods. That is a judgment.

### Calibration

After `calibrate` on five points, starting from a curve that has not seen the packing, the error on
the rest of a series is {calibration}. Spread the points over liquid loads, and up to near flood.

{tray_efficiency}

### HETP

Predicted over measured, for FRI's {hetp_count} points on Montz A3-500M gauze under vacuum, with
estimated diffusivities. The rule of thumb is for sheet metal, and is far too high for gauze. No
other packing has a measured HETP here.

{hetp}

{best_hetp}

### Every method

Bias is the median of predicted over measured, less 1. A method is scored on the series whose
packing has its constants; the last column gives the recommended method on the same series, leaving
the packing out. Every bed method but `blend` uses the recommended flood. `blend` was fitted to
fourteen of these series, and Billet's constants to his own points.
{methods}

{open_area}

{splitter}

{thermo}

## Against simulators

These cases use the simulator's own methods. For Aspen Plus and HYSYS files, see
[simulator files](../tasks/simulator-files.md#agreement).

{simulator}

{peers}

## Against textbooks and theses

A row marked corrected or erratum is checked against a value recomputed from its source's own
inputs, which guards arithmetic only. A deviation marked "abs" is a difference, not a ratio.

{textbook}
"""
_OPEN_AREA = """\
## Sieve pressure drop by open area

Open area is hole area over active area. A row marked dry or liquid changes that term alone. A row
marked total brings that method's own terms. Nothing is fitted.

### Two measured decks

FRI ran two decks in one column, with cyclohexane and heptane, 12.7 mm holes and 1.5 mm plate
(Yanagi and Sakata, 1982; digitized to about 5 % in the repository choupo-admin/choupo). Each has
ten points. The recommended methods were chosen without the 8 % deck. Its open area is nominal, so
it is also rated at the open area that the two pitches imply. Each cell is the mean absolute error
of the total drop in percent, with the mean error in brackets.

{measured}

- The recommended drop falls faster with open area than the measured one. It reads high on the
  8 % deck and low on the 14 % deck. Half of that gap lies within the uncertainty of the open area.
- `fair_hole_factor` is the only liquid term that falls as the hole velocity rises, and it is
  closer on both decks. It is not recommended, because it gains less than the reading error in one
  column, and is far above the simulators in froth. At low loads it can also make the drop rise
  with the open area.
- No other dry term is closer on both decks at their stated open areas.
- Cervenka and Kolar's equation is recalled, and has not been checked against a source. It takes
  its open fraction from the pitch, and this table gives the published pitches. Taken on the active
  area, as in the figures at the top of this page, the errors are {tight} and {wide}.

### Worked examples and simulators

These are other correlations, and show agreement only. Aspen Plus and HYSYS V12 follow Bennett in
froth, HYSYS V7.3 follows Treybal, and the thesis follows Fair. Towler and Sinnott take no credit
for aeration. Each cell is the mean difference in percent, without the vapor's static head. Aspen
Plus and HYSYS V12 are scored on the middle tray of nine one-pass sections.

{decks}

The total drop:

{total}

The dry drop is published only at 10 % open area, so nothing here tests its trend. The first column
is the ratio of the term at two open areas under one load; the hole velocity alone gives 3.06.

{dry}

The liquid head, with Bennett's surface-tension head, is set against the total less the dry drop:

{liquid}"""


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Return a table in Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _percent(value: float, sign: str = "") -> str:
    """Return a fraction as a percent. With a ``sign`` of "+", a positive one shows its sign."""
    return f"{100 * value:{sign}z.1f} %"


def _bias(data: list[Scored], method: str) -> str:
    """Return the median of predicted over measured, less 1."""
    predicted, measured = pooled(data, method)
    return _percent(float(np.nanmedian(predicted / measured)) - 1, "+")


def _table_by_method(data: list[Scored]) -> str:
    """Return the score of each method, the best first, beside the recommended method's."""
    names = dict.fromkeys(name for series in data for name in series.predicted)
    rows = []
    for name in sorted(names, key=lambda name: mean_error(data, name)):
        predicted, _ = pooled(data, name)
        unrated_count = (~np.isfinite(predicted)).sum()
        error, recommended = mean_error(data, name), mean_error(rated_by(data, name))
        scores = _percent(error), _bias(data, name), _percent(recommended)
        rows.append([f"`{name}`", len(predicted), unrated_count, *scores])
    return table(["Method", "Points", "Flooded or unrated", "Error", "Bias", "Recommended"], rows)


def _table_by_series(data: list[Scored]) -> str:
    """Return the recommended method's score on each series."""
    rows = []
    for series in data:
        scores = _bias([series], RECOMMENDED), _percent(mean_error([series]))
        rows.append([f"{series.source}, {series.internal}", len(series.measured), *scores])
    return table(["Recommended, by series", "Points", "Bias", "Error"], rows)


def method_tables(data: dict[str, list[Scored]]) -> str:
    """Return the tables of scores for each measured quantity, under its heading."""
    text = ""
    for quantity, scored in data.items():
        text += f"\n#### {MEASURED[quantity]}\n\n{_table_by_method(scored)}\n"
        if len(scored) > 1:
            text += f"\n{_table_by_series(scored)}\n"
    return text.rstrip()


def _references(kind: str) -> str:
    """Return the table of every "textbook" or every "simulator" case."""
    rows = []
    for case in CASES:
        if case.kind != kind:
            continue
        for index, point in enumerate(case.points()):
            if point.absolute:
                deviation, tolerance = f"{point.deviation:+.2g} abs", f"{point.tolerance:g}"
            else:
                deviation = _percent(point.deviation, "+")
                tolerance = f"{100 * point.tolerance:g} %"
            title = case.title if index == 0 else ""
            method = f"`{point.method}`" if point.method else ""
            rows.append([title, point.quantity, method, deviation, tolerance])
    return table(["Case", "Quantity", "Method", "Largest deviation", "Tolerance"], rows)


def _ranges() -> str:
    """Return the factors of a bed's uncertainty ranges, and the share of points that they hold."""
    known = {
        "measured": "Measured, or calibrated",
        "published": "Published factors",
        "geometry": "Geometry alone",
    }
    rows = [
        [
            known[name],
            *factors,
            *(f"{100 * share:.0f} %" for share in ranges.bed_coverage(name, factors)),
        ]
        for name, factors in uncertainty.BED_FACTORS.items()
    ]
    return table(
        ["Packing", "On flood", "On pressure drop", "Floods covered", "Drops covered"], rows
    )


def open_area_section() -> str:
    """Return the section on how a sieve tray's pressure drop follows its open area."""
    tight, wide = (
        np.abs(open_area.errors([open_area.with_open_area(run) for run in deck])).mean()
        for deck in (open_area.fri_8(), open_area.fri_14())
    )
    return _OPEN_AREA.format(
        measured=table(*open_area.measured_table()),
        tight=_percent(tight),
        wide=_percent(wide),
        decks=table(*open_area.deck_table()),
        total=table(*open_area.total_table()),
        dry=table(*open_area.term_table(open_area.DRY)),
        liquid=table(*open_area.term_table(open_area.LIQUID)),
    )


def _headline_table() -> str:
    """Return the mean errors of the recommended methods."""
    rows = ([quantity, left_out, _percent(error)] for quantity, left_out, error in headline())
    return table(["Quantity", "Left out of the fit", "Error"], rows)


def _geometry_error() -> float:
    """Return the mean error in a bed's pressure drop when only the geometry is known."""
    means = [
        errors(state.pressure_gradient, series.values[_DROP])[series.scored(_DROP)].mean()
        for series, state in ranges.by_knowledge("geometry")
    ]
    return float(np.mean(means))


def _distillation_error(data: list[Scored]) -> float:
    """Return the mean error in a bed's pressure drop over the distillations in ``data``."""
    pairs = zip(data, series_with(_DROP), strict=True)
    return mean_error(scored for scored, series in pairs if series.is_distillation)


def _tray_flood_text() -> str:
    """Return the fraction of flood that the main methods give at FRI's one flood point."""
    loads, runs = fri_runs()
    floods = colhyd.rate(loads[runs["is_flood_point"] == 1], TRAY).spread("flood")
    shown = ("by_regime", "glitsch", "fair", "kister_haas", "smith")
    return ", ".join(f"`{name}` {flood[0]:.2f}" for name, flood in floods.items() if name in shown)


def _packing_factor_text() -> str:
    """Return the errors of the estimates of packing factors."""
    fits = {kind: fitting.packing_factor_fit(kind) for kind in ("random", "structured")}
    fits["dry over wet factor"] = fitting.dry_factor_fit()
    return ", ".join(
        f"{name} {100 * fit.error:.0f} % ({fit.point_count} entries)" for name, fit in fits.items()
    )


def _calibration_text() -> str:
    """Return the error that is left after a calibration on five points."""
    evenly = float(np.mean(list(ranges.calibration_errors().values())))
    at_random = float(np.mean(list(ranges.calibration_errors(draws=10).values())))
    return f"{_percent(evenly)} with the five spread evenly, and {_percent(at_random)} at random"


def _hetp_table(ratios: dict[str, Any]) -> str:
    """Return the median, the least and the most of each method's HETP over the measured one."""
    rows = []
    for name, values in ratios.items():
        figures = np.nanpercentile(values, [50, 0, 100])
        rows.append([f"`{name}`", *(f"{figure:.2f}" for figure in figures)])
    return table(["Method", "Median", "Least", "Most"], rows)


@np.errstate(all="ignore")
def page(data: dict[str, list[Scored]]) -> str:
    """Return the whole page, given the scored series of each measured quantity."""
    hetp, constants = hetp_ratios(), fitted_constants()
    return _TEXT.format(
        headline=_headline_table(),
        tray_flood=_tray_flood_text(),
        estimates=_packing_factor_text(),
        later=later_packings.markdown(),
        ranges=_ranges(),
        geometry=_percent(_geometry_error()),
        distillation=_percent(_distillation_error(data[_DROP])),
        fitted=f"{len(constants['law'])} shared constants, "
        f"{len(constants['trend'])} of the trend, and six for each of "
        f"{len(constants['packings']) + len(constants['later_packings'])} packings",
        sieve=SIEVE_PRESSURE_FACTOR,
        calibration=_calibration_text(),
        hetp_count=len(hetp["song"]),
        hetp=_hetp_table(hetp),
        tray_efficiency=efficiency.tray_markdown(),
        best_hetp=efficiency.gauze_markdown(),
        methods=method_tables(data),
        open_area=open_area_section(),
        splitter=butane_splitter.markdown(),
        thermo=thermo_cases.markdown().strip(),
        simulator=_references("simulator"),
        peers=peer_causes.markdown().strip(),
        textbook=_references("textbook"),
    )
