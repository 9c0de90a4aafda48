"""The catalog of packings, and the search for a packing by the names that people use.

The entries are in ``data/catalog.json``, and the constants that colhyd fitted to measurements are
in ``data/fitted.json``. A name is compared with theirs part by part, as ``names`` splits it.
"""

import functools
import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from importlib import resources
from typing import Any, NamedTuple

from colhyd.core.constants import INCH
from colhyd.core.errors import InputError
from colhyd.packing.makers import MAKERS, makers_of
from colhyd.packing.names import (
    CARBON_STEEL,
    MAKER_WORDS,
    NUMBER,
    ParsedName,
    as_first_read,
    number_value,
    parse_name,
    unread_signs,
)
from colhyd.packing.packing import Packing
from colhyd.packing.unpublished import unpublished_packing

_FITTED_CREDIT = "Fitted by colhyd to measured series of this packing"
# These trade names mean the metal packing, unless another material is named.
_METAL_BY_DEFAULT = {"flexipak", "cascademini", "raschigsuper", "sulzerbx", "mellapak"}
# Earlier releases had one Mellagrid, so their cases may name it with no size.
_BARE_MELLAGRID, _FIRST_MELLAGRID = ParsedName("mellagrid", "", None, None), "W17"
# The fields that set a packing's hydraulics.
_HYDRAULIC_FIELDS = (
    "kind",
    "specific_area",
    "void_fraction",
    "corrugation_angle",
    "packing_factor",
    "dry_packing_factor",
    "billet_flood",
    "billet_pressure",
)
# Sizes within the first ratio are the same nominal size, as 50 mm and 2 in are. Within the second
# they are the very same size.
_NOMINAL_SIZE_TOLERANCE = 0.06
_EXACT_SIZE_TOLERANCE = 0.005
_MAX_NAME_LENGTH = 200
_MAX_LISTED = 8
_MAX_SUGGESTED = 4
# Fewer letters than this say nothing of a family, as part of a longer name.
_SHORTEST_FAMILY_STEM = 4


class _IndexEntry(NamedTuple):
    """A packing under one of its names."""

    name: ParsedName
    packing: Packing


@functools.cache
def _read_data(name: str) -> Any:
    """Return the contents of one of the package's data files."""
    return json.loads((resources.files(__package__) / f"data/{name}.json").read_text("utf-8"))


def fitted_constants() -> dict[str, Any]:
    """Return the constants of the method ``load_curve``, by the part of the fit."""
    return dict(_read_data("fitted"))


@functools.cache
def _packings_by_id() -> dict[str, Packing]:
    """Return every packing of the catalog, with its sources and any fitted constants."""
    catalog = _read_data("catalog")
    fitted_curves = _read_data("fitted")["packings"] | _read_data("fitted")["later_packings"]
    packings = {}
    for record in catalog["packings"]:
        fields = dict(record)
        fields.pop("aliases", None)
        packing_id = fields.pop("id")
        credits = {name: catalog["sources"][code] for name, code in fields.pop("credits").items()}
        credits["id"] = packing_id
        if fields["kind"] == "structured":
            # A copy keeps this, so that the measured sizes of its family inform it too.
            credits["family"] = f"{fields['material']} {parse_name(fields['name']).family}"
        if withheld := fields.pop("withheld", None):
            credits["withheld"] = " ".join(withheld)
        if packing_id in fitted_curves:
            fields["curve_constants"] = fitted_curves[packing_id]
            credits["curve_constants"] = _FITTED_CREDIT
        packings[packing_id] = Packing(**fields, credits=credits)
    return packings


@functools.cache
def _name_index() -> list[_IndexEntry]:
    """Return every packing under its name and under each of its aliases."""
    index = []
    records = _read_data("catalog")["packings"]
    for record, packing in zip(records, _packings_by_id().values(), strict=True):
        names = [packing.name, *record.get("aliases", ())]
        # "Nor-Pak or NSW Ring 1" is also "Nor-Pak Ring 1" and "NSW Ring 1".
        if match := re.fullmatch(r"(\S+) or (\S+)(.*)", packing.name):
            first, second, rest = match.groups()
            names += [first + rest, second + rest]
        index += [_IndexEntry(parse_name(name), packing) for name in names]
    return index


def _distinct(packings: Iterable[Packing]) -> list[Packing]:
    """Return the packings in order, without the repeats that aliases cause."""
    return list({id(packing): packing for packing in packings}.values())


def _matches(query: ParsedName) -> list[Packing]:
    """Return every packing that a name could mean."""
    family = [
        entry
        for entry in _name_index()
        if entry.name.family == query.family and query.material in (None, entry.packing.material)
    ]
    if query.size is None and not query.designation:
        return _matches_of_family_name(family)

    by_designation = []
    designation = query.designation
    sizes = [query.size] if query.size else []
    if query.size is None:
        by_designation = [packing for name, packing in family if name.designation == designation]
        if re.fullmatch(r"\d+(\.\d+)?", designation):
            sizes, designation = _possible_sizes(float(designation)), ""

    # A match by designation settles the name for that material. The others may match by size.
    settled_materials = {packing.material for packing in by_designation}
    candidates = [
        entry
        for entry in family
        if entry.packing.material not in settled_materials
        and (not designation or entry.name.designation == designation)
    ]
    found = by_designation + [packing for size in sizes for packing in _of_size(candidates, size)]
    return found or _matches_by_value(query, family)


def _matches_by_value(query: ParsedName, family: list[_IndexEntry]) -> list[Packing]:
    """Return the packings that a number means if it is written another way, as 1.5 for 1 1/2.

    Failing that, a fraction is a size in inches. A size in mm may be a ring's number, as in
    IMTP 70.
    """
    if query.size and query.size >= 0.01 and not query.designation:
        number = f"{1000 * query.size:g}"
        return [ring for name, ring in family if name.designation == number and ring.nominal_size]
    if query.size or not re.fullmatch(NUMBER, query.designation):
        return []
    value = number_value(query.designation)
    same_number = [
        packing
        for name, packing in family
        if re.fullmatch(NUMBER, name.designation) and number_value(name.designation) == value
    ]
    return same_number or (_of_size(family, value * INCH) if "/" in query.designation else [])


def _matches_of_family_name(family: list[_IndexEntry]) -> list[Packing]:
    """Return the packings that a name with no size or designation could mean.

    That is the whole family, unless one packing has just that name and at most one variant.
    """
    unsized = [packing for name, packing in family if not name.designation and name.size is None]
    if len(unsized) == 1 and len(family) <= 2:
        return unsized
    return [entry.packing for entry in family]


def _possible_sizes(number: float) -> list[float]:
    """Return the sizes, m, that a number with no unit could mean."""
    # No packing is made in 10 in or more. A smaller number may be in either unit.
    return [number * 1e-3, number * INCH] if number < 10 else [number * 1e-3]


def _of_size(entries: list[_IndexEntry], size: float) -> list[Packing]:
    """Return those packings of a family that have this nominal size, in m."""

    def is_within(tolerance: float, packing: Packing) -> bool:
        if not (size and packing.nominal_size):
            return False
        return abs(packing.nominal_size / size - 1) < tolerance

    near = [entry for entry in entries if is_within(_NOMINAL_SIZE_TOLERANCE, entry.packing)]
    found = []
    # Within one material, the standard packing is meant rather than a variant, and the exact size
    # rather than its neighbor in the other system of units.
    for material in dict.fromkeys(entry.packing.material for entry in near):
        alike = [entry for entry in near if entry.packing.material == material]
        standard = [entry for entry in alike if re.fullmatch(NUMBER, entry.name.designation)]
        packings = [entry.packing for entry in standard or alike]
        exact = [packing for packing in packings if is_within(_EXACT_SIZE_TOLERANCE, packing)]
        found += exact or packings
    return found


def _listing(packings: list[Packing]) -> str:
    """Return the first few packings as text for a message, with their size, material and id."""
    names = []
    for packing in packings[:_MAX_LISTED]:
        size = f"{1000 * packing.nominal_size:.3g} mm, " if packing.nominal_size else ""
        names.append(f"'{packing.name}' ({size}{packing.material}, {packing.credits['id']})")
    text = ", ".join(names)
    unlisted = len(packings) - len(names)
    return f"{text} and {unlisted} more" if unlisted else text


def _leading_number(name: ParsedName) -> float | None:
    """Return the number that opens a name's designation, if there is one."""
    match = re.match(NUMBER, name.designation)
    return number_value(match[0]) if match else None


def _distance(query: ParsedName, entry: _IndexEntry) -> tuple[bool, bool, float]:
    """Return how unlike a name an entry of its family is: in material, in letters and in size."""
    number, entry_number = _leading_number(query), _leading_number(entry.name)
    ratios = [number / entry_number] if number and entry_number else []
    if nominal_size := entry.packing.nominal_size:
        sizes = [query.size] if query.size else _possible_sizes(number) if number else []
        ratios += [size / nominal_size for size in sizes]
    letters, entry_letters = (
        re.findall("[a-z]+", name.designation) for name in (query, entry.name)
    )
    return (
        entry.packing.material != (query.material or "metal"),
        bool(letters) and letters != entry_letters,
        min((max(ratio, 1 / ratio) for ratio in ratios if ratio), default=math.inf),
    )


def _suggestions(query: ParsedName) -> list[Packing]:
    """Return the packings nearest to a name, all of its own family if the catalog has that.

    Otherwise they are of a family whose name is the start of this one's, or is spelled nearly so.
    """
    known = list(dict.fromkeys(entry.name.family for entry in _name_index()))
    nearest = get_close_matches(query.family, known, n=1, cutoff=0.8)
    if not nearest and len(query.family) >= _SHORTEST_FAMILY_STEM:
        stems = [family for family in known if len(family) >= _SHORTEST_FAMILY_STEM]
        nearest = [name for name in stems if query.family in name or query.family.startswith(name)]
    entries = [entry for entry in _name_index() if entry.name.family in nearest]
    entries.sort(key=lambda entry: _distance(query, entry))
    return _distinct(entry.packing for entry in entries)[:_MAX_SUGGESTED]


def _unknown_packing(name: str, query: ParsedName) -> InputError:
    """Return the error for a name that matches nothing, with the nearest names in it."""
    nearest = _suggestions(query)
    hint = f"Did you mean {_listing(nearest)}?" if nearest else "List them with `colhyd packings`."
    message = f"Unknown packing '{name}'. {hint} Or describe your own by its geometry."
    return InputError(message, field="packing", value=name)


def _with_reading(packing: Packing, name: str, doubt: str) -> Packing:
    """Return an entry that records the name it was found by, and why that may be a mistake."""
    reading = f"'{name}' is read as {packing.name}, in {packing.material}. {doubt}"
    # Any doubt that the entry has already is kept.
    _, _, earlier = packing.credits.get("reading", "").partition(f", in {packing.material}. ")
    reading = f"{reading} {earlier}".rstrip()
    return replace(packing, credits={**packing.credits, "typed_name": name, "reading": reading})


def _material_doubt(query: ParsedName, packing: Packing) -> str:
    """Return a sentence if a name with no material could well mean another, or else "".

    That is so if the family has this size in another material, or is also made in metal, or if the
    packing is plastic and the family is not always so.
    """
    if query.material or (query.family in _METAL_BY_DEFAULT and packing.material == "metal"):
        return ""
    others = [
        entry
        for entry in _name_index()
        if entry.name.family == query.family and entry.packing.material != packing.material
    ]
    rivals = _of_size(others, packing.nominal_size or 0)
    for _, other in others:
        if other.material == "metal" or packing.material == "plastic":
            rivals.append(other)
    materials = sorted({rival.material or "" for rival in rivals})
    return f"That family is also made in {' and in '.join(materials)}." if materials else ""


def _has_metal_twin(query: ParsedName, packing: Packing) -> bool:
    """Return whether a packing is not of metal, and its family has a metal one of the same size."""
    if query.designation and not re.fullmatch(NUMBER, query.designation):
        return False  # The name also gives a wall or a variant, which is this packing's alone.
    in_metal = [
        entry
        for entry in _name_index()
        if entry.name.family == query.family and entry.packing.material == "metal"
    ]
    return packing.material != "metal" and bool(_of_size(in_metal, packing.nominal_size or 0))


def _size_doubt(query: ParsedName, packing: Packing) -> str:
    """Return a sentence if a name has no size, and the catalog's names for that packing all do."""
    names = [name for name, entry in _name_index() if entry is packing]
    is_sized = all(name.designation or name.size for name in names)
    return "The name has no size." if is_sized and not (query.designation or query.size) else ""


@functools.lru_cache(maxsize=1024)
def find_packing(name: str) -> Packing:
    """Return the packing of the catalog that has this name or id.

    Parameters
    ----------
    name : str
        A name in any common spelling, with its size in mm or inches, or an id such as "R1".

    Returns
    -------
    Packing
        The catalog's entry. If the name may have meant another material or family, the entry's
        ``credits["reading"]`` says so, and a rating gives that as a warning. A product with no
        published constants comes with none, and a rating asks for them.

    Raises
    ------
    InputError
        If the name matches no packing, or several.

    Notes
    -----
    Case, hyphens, word order and the maker's name do not matter. "M250Y", "Flexipac HC 2Y" and "RSP
    250" are all understood, and so is "+" for Plus. A Mellapak, Flexipac, Cascade Mini-Ring,
    Super-Ring or Sulzer BX with no material is the metal packing.

    A name that fits several entries is refused, with a list of them. That includes a bare size that
    could be in inches or in millimeters, so give it its unit. A name that fits nothing is refused,
    with the nearest sizes of its family.

    A rating gives the warning ``packing_name`` in these cases.

    - The name fits one entry, but may mean another material, size or family. For example, "Pall
      ring 1 1/2" is the plastic ring.
    - The name has a sign that is not understood, another maker's name, or a ring's number given as
      inches.
    - The name has a "+", a fraction or a leading point, and the catalog has constants only for the
      packing without it. For example, "BX+" gives Sulzer BX.

    No constants were found for Intalox Ultra, NeXRing, Super-Ring Plus, Beta Ring, I-Ring, C-Ring,
    Snap-Grid, Proflux, MellapakPlus 202Y and 352Y, BXPlus, CYPlus, Montz MN, or Dixon rings of
    other sizes than 3 mm. Give the vendor's specific area and packing factor for those, as for any
    :class:`Packing` of your own.

    Some entries have constants that are recalled, and were not checked against a source. They are
    several sizes of Flexipac, the Mellagrid and Flexigrid grids, Montz B1-500, Sulzer EX and
    Pro-Pak. ``Packing.recalled_constants`` names them, a rating gives the warning
    ``recalled_constants``, and no revamp offers such a packing. Replace those constants with the
    vendor's.

    Examples
    --------
    >>> find_packing("2 in metal Pall rings").name, find_packing("mellapak 250.Y").name
    ('Pall Ring Metal 50', 'Mellapak 250Y')
    """
    name = " ".join(name[:_MAX_NAME_LENGTH].split())
    try:
        packing = _packing_named(name)
    except InputError:
        if earlier := _as_in_earlier_releases(name):
            return earlier
        raise
    if "id" not in packing.credits:
        return _as_in_earlier_releases(name) or packing
    if (signs := unread_signs(name)) and name.lower() != packing.name.lower():
        return _with_reading(packing, name, f"Not understood, and left out: {' '.join(signs)}")
    return packing


def _as_in_earlier_releases(name: str) -> Packing | None:
    """Return the entry for a name that opened only since a sign was passed over, or else None.

    A case with such a name must still open, and its rating says what was done.
    """
    if (without_signs := as_first_read(name)) == name:
        return None
    try:
        packing = _packing_named(without_signs)
    except InputError:
        return None
    if "id" not in packing.credits:
        return None
    if as_typed := _distinct(_matches(parse_name(name))):
        safest = max(as_typed, key=lambda packing: packing.packing_factor or 0)
        doubt = "The name fits several entries, so the one that floods first is taken."
        return _with_reading(safest, name, doubt)
    doubt = "That is another product or size: the catalog has no constants for the one named."
    return _with_reading(packing, name, doubt)


def _packing_named(name: str) -> Packing:
    """Return the packing that a name means, or raise an :class:`InputError`."""
    packings = _packings_by_id()
    if name.upper() in packings:
        return packings[name.upper()]
    query = parse_name(name)
    exact = [packing for packing in packings.values() if packing.name.lower() == name.lower()]
    found = _distinct(exact or _matches(query))
    if query.family in _METAL_BY_DEFAULT and not query.material:
        found = [packing for packing in found if packing.material == "metal"] or found
    if query._replace(material=None) == _BARE_MELLAGRID and found:
        found = [packings[_FIRST_MELLAGRID]]
    is_settled = len(found) == 1 and found[0].packing_factor
    if not is_settled and (steel := _steel_for_carbon(name, query)):
        return steel
    if not found:
        return _outside_the_catalog(name, query)
    if len(found) > 1:
        hint = "Give one of these names, or its id."
        if not query.material and len({packing.material for packing in found}) > 1:
            hint = "Add the material, or give the id."
        elif query.size is None and re.fullmatch(NUMBER, query.designation):
            hint = "Add the size's unit, or give the id."
        raise InputError(
            f"The packing '{name}' is ambiguous: {_listing(found)}. {hint}",
            field="packing",
            value=name,
        )
    # An entry's own name leaves no doubt, unless it is also what people call the metal ring.
    is_clear = exact and not _has_metal_twin(query, found[0])
    doubt = "" if is_clear else _material_doubt(query, found[0]) or _size_doubt(query, found[0])
    return _with_reading(found[0], name, doubt) if doubt else found[0]


def _steel_for_carbon(name: str, query: ParsedName) -> Packing | None:
    """Return the steel packing for a name that earlier releases read as carbon, or else None.

    Their cases must still open. Of the walls that the name may mean, the one with the highest
    packing factor is taken, since it floods first.
    """
    if not re.search(CARBON_STEEL, name.lower()):
        return None
    in_carbon = _distinct(_matches(query._replace(material="carbon")))
    if len(in_carbon) != 1:
        return None
    of_that_size = query._replace(designation="", size=in_carbon[0].nominal_size)
    in_steel = _distinct(_matches(of_that_size))
    if not in_steel:
        return _with_reading(in_carbon[0], name, "The catalog has no steel one of that size.")
    safest = max(in_steel, key=lambda packing: packing.packing_factor or 0)
    doubt = "The name does not give its wall, so the one that floods first is taken."
    return _with_reading(safest, name, doubt)


def _outside_the_catalog(name: str, query: ParsedName) -> Packing:
    """Return the packing for a name that matches no entry, or raise an :class:`InputError`."""
    if packing := unpublished_packing(name, query):
        return packing
    # Earlier releases took "MellapakPlus 250Y" for Mellapak 250Y, and their cases must still open.
    if query.family == "mellapakplus":
        plain = _matches(query._replace(family="mellapak", material=query.material or "metal"))
        if len(_distinct(plain)) == 1:
            return _with_reading(plain[0], name, "The catalog has no MellapakPlus of that size.")
    # People take a ring's number for its size in inches, though the two may differ.
    if query.size and not query.designation:
        numbered = _matches(query._replace(size=None, designation=f"{query.size / INCH:g}"))
        if len(_distinct(numbered)) == 1 and (size := numbered[0].nominal_size):
            doubt = f"It has that number, but the catalog gives its size as {1000 * size:.3g} mm."
            return _with_reading(numbered[0], name, doubt)
    if maker := re.match(rf"(?:(?:{MAKER_WORDS})[ -]+)+", name, re.IGNORECASE):
        with suppress(InputError):
            packing = _packing_named(name[maker.end() :])
            if "id" in packing.credits:
                doubt = f"{maker[0].rstrip(' -')}'s own version of it may have other constants."
                return _with_reading(packing, name, doubt)
    raise _unknown_packing(name, query)


def list_packings(text: str = "") -> list[Packing]:
    """Return the packings of the catalog that match a text.

    Parameters
    ----------
    text : str, default ""
        An id, a name, or words to search for. The default matches every packing.

    Returns
    -------
    list of Packing
        The packings that the text names. If it names none, those whose name, kind, material and
        maker contain all of its words. A maker's name gives both.
    """
    packings = _packings_by_id()
    if text.upper() in packings:
        return [packings[text.upper()]]
    query = parse_name(text[:_MAX_NAME_LENGTH])
    named = _matches(query)
    words = re.findall(r"[^\W_]+(?:\.\d+)?", text.lower())
    # "Glitsch" and "Raschig" each name a family of packings, and also a maker of others.
    maker_words = (set(re.findall(r"\w+", maker.name.lower())) for maker in MAKERS)
    is_maker = any(set(words) - {query.material} <= of_maker for of_maker in maker_words)
    if named and not is_maker:
        return _distinct(named)

    def has_every_word(packing: Packing) -> bool:
        makers = " ".join(makers_of(packing.name))
        description = f"{packing.name} {packing.kind} {packing.material} {makers}".lower()
        return all(word in description for word in words)

    return _distinct([*named, *filter(has_every_word, packings.values())])


@functools.cache
def families() -> list[list[Packing]]:
    """Return the catalog's packings, grouped by their kind, their trade name and their material."""
    groups: dict[tuple[str, str, str | None], list[Packing]] = {}
    for packing in _packings_by_id().values():
        key = packing.kind, parse_name(packing.name).family, packing.material
        groups.setdefault(key, []).append(packing)
    return list(groups.values())


@functools.cache
def _measured_by_family() -> dict[str, list[Packing]]:
    """Return the measured structured packings, by their family."""
    groups: dict[str, list[Packing]] = {}
    for packing in _packings_by_id().values():
        if packing.curve_constants and "family" in packing.credits:
            groups.setdefault(packing.credits["family"], []).append(packing)
    return groups


def measured_sizes(packing: Packing) -> list[Packing]:
    """Return the measured packings of the family that a structured packing is from, if any."""
    if packing.kind != "structured" or not packing.specific_area:
        return []
    return _measured_by_family().get(packing.credits.get("family", ""), [])


@functools.cache
def _packings_by_curve() -> dict[tuple[float, ...], Packing]:
    """Return the measured packings, by their fitted constants."""
    packings = _packings_by_id().values()
    return {packing.curve_constants: packing for packing in packings if packing.curve_constants}


def original_of(packing: Packing) -> Packing | None:
    """Return the catalog's entry that a packing is a copy of, as its id or its curve shows."""
    by_id = _packings_by_id().get(packing.credits.get("id", ""))
    return by_id or _packings_by_curve().get(packing.curve_constants or ())


def differences(first: Packing, second: Packing) -> set[str]:
    """Return the fields in which two packings differ, among those that set the hydraulics."""

    def is_same(name: str) -> bool:
        one, other = getattr(first, name), getattr(second, name)
        # A saved number has been converted to another unit and back.
        if isinstance(one, float) and isinstance(other, float):
            return math.isclose(one, other, rel_tol=1e-6)
        return bool(one == other)

    return {name for name in _HYDRAULIC_FIELDS if not is_same(name)}
