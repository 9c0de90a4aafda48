"""Hydraulics of distillation and absorption columns. Everything here is in SI.

Files, units, thermo and reports are in :mod:`colhyd_adapters`.
"""

from colhyd.studies.bed_sizing import bed_diameter, rank_packings
from colhyd.packing.catalog import find_packing, list_packings
from colhyd.packing.packing import Packing
from colhyd.packing.bed import PackedBed
from colhyd.errors import ColhydError, InputError, NoSolutionError
from colhyd.findings import Finding
from colhyd.internals import Section
from colhyd.limits import Limits
from colhyd.methods import list_methods
from colhyd.profile import Profile
from colhyd.results import Rating, SectionRating
from colhyd.studies.envelope import Envelope, envelope
from colhyd.studies.rating import rate
from colhyd.studies.turndown import Turndown, turndown
from colhyd.trays.sieve import SieveTray

__version__ = "0.1.0"

__all__ = ["bed_diameter", "rank_packings", "find_packing", "list_packings", "Packing", "PackedBed", 
    "ColhydError",
    "Envelope",
    "Finding",
    "InputError",
    "Limits",
    "NoSolutionError",
    "Profile",
    "Rating",
    "Section",
    "SectionRating",
    "SieveTray",
    "Turndown",
    "envelope",
    "list_methods",
    "rate",
    "turndown",
]
