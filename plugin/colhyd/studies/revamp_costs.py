"""Give the new internals of a revamp a rough price, so that the options can be compared.

The price is that of buying them. The work in the tower and the lost production often cost more, and
are not counted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from colhyd.core.dimensions import show
from colhyd.core.docstrings import documented
from colhyd.core.fields import check_fields, choice, number
from colhyd.internals import Internal
from colhyd.packing.bed import PackedBed
from colhyd.rating.section_results import SectionRating
from colhyd.trays.prices import (
    BASE_INDEX,
    DEFAULT_INDEX,
    LARGEST_PRICED_TRAY,
    TRAY_FACTORS,
    TRAY_MATERIALS,
    tray_cost,
)

# The price of packing by its material, USD/m3. These are round figures of the size that design
# textbooks use, and a quotation may be half or twice as much. Metal is stainless steel.
_PACKING_PRICES = {"metal": 6000.0, "ceramic": 2500.0, "plastic": 1500.0}
# A new bed's distributor, support and collector are each priced as a sieve tray.
_FITTINGS_PER_BED = 3


@documented
@dataclass(frozen=True, kw_only=True)
class RevampPrices:
    """The prices by which the options of :func:`debottleneck` are costed.

    Notes
    -----
    An option's cost is the rough purchase price of its new internals, in USD. It leaves out
    removal, installation, support rings, renewed distributors and lost production, which together
    often cost more.

    Trays are priced as for a new vessel, and are priced whole even if only the decks are new. By
    default, packing costs 6000 USD/m3 in metal, 2500 in ceramic and 1500 in plastic. Those are
    round figures, and may be half or twice the true price. Where a bed replaces trays, its
    distributor, support and collector are each priced as one sieve tray.
    """

    cost_index: float | None = number(
        "ratio", "The Chemical Engineering Plant Cost Index, for trays. Default: 797.9.", 50, 1e4
    )
    tray_material: str | None = choice(
        TRAY_MATERIALS, "The material of new trays. Default: carbon steel."
    )
    packing_price: float | None = number(
        "price_per_volume", "The price of packing. Default: a round figure by its material.", 0, 1e6
    )

    def __post_init__(self) -> None:
        check_fields(self)


def _material(prices: RevampPrices) -> str:
    return prices.tray_material or "carbon_steel"


def _price_of_tray(prices: RevampPrices, diameter: float, ordered: int, kind: str) -> float:
    """Return the price of one tray in USD. A type with no price of its own counts as sieve."""
    # The correlation is exponential in the diameter. Beyond its range, the price follows the area.
    priced_diameter = min(diameter, LARGEST_PRICED_TRAY)
    kind = kind if kind in TRAY_FACTORS else "sieve"
    price = tray_cost(priced_diameter, ordered, kind, _material(prices))
    index = prices.cost_index or DEFAULT_INDEX
    return price * (diameter / priced_diameter) ** 2 * index / BASE_INDEX


def price_of_packing(prices: RevampPrices, bed: PackedBed) -> float:
    """Return the price of a bed's packing in USD/m3."""
    if prices.packing_price is not None:
        return prices.packing_price
    return _PACKING_PRICES.get(bed.fill.material or "", _PACKING_PRICES["metal"])


def purchase_cost(
    prices: RevampPrices, replaced: Sequence[tuple[SectionRating, Sequence[SectionRating]]]
) -> float:
    """Return the price in USD of the new internals, given each old section with its new ones."""
    ordered = sum(rated.trays or 0 for _, new in replaced for rated in new)
    total = 0.0
    for old, new in replaced:
        for rated in new:
            internal, diameter = rated.internal, rated.internal.diameter or 0.0
            if not isinstance(internal, PackedBed):
                count = rated.trays or 0
                total += count * _price_of_tray(prices, diameter, ordered, internal.type)
                continue
            total += rated.totals["volume"] * price_of_packing(prices, internal)
            if old.trays:
                count = _FITTINGS_PER_BED * internal.bed_count
                total += count * _price_of_tray(prices, diameter, count, "sieve")
    return total


def what_costs_cover(prices: RevampPrices, new: Sequence[Internal], units: str) -> str:
    """Return the sentences that say what the costs of these new internals cover."""
    sentences = [
        "A cost is the rough purchase price of the new internals. It leaves out removal, "
        "installation, support rings, renewed fittings and lost production."
    ]
    beds = [internal for internal in new if isinstance(internal, PackedBed)]
    if len(beds) < len(new):
        material = _material(prices).replace("_", " ")
        index = prices.cost_index or DEFAULT_INDEX
        sentences.append(
            f"Trays are priced whole, even for new decks, in {material} at a cost index of "
            f"{index:g}."
        )
    if beds:
        rates = sorted({price_of_packing(prices, bed) for bed in beds})
        text = " or ".join(show(rate, "price_per_volume", units) for rate in rates)
        if prices.packing_price is None:
            text = f"an assumed {text}, which may be half or twice the true price"
        sentences.append(f"Packing is priced at {text}.")
    return " ".join(sentences)
