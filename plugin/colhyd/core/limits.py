"""The design limits against which a column is judged."""

from dataclasses import dataclass

from colhyd.core.constants import FOOT, GPM, HOUR, PSI
from colhyd.core.docstrings import documented
from colhyd.core.errors import InputError
from colhyd.core.fields import check_fields, number


class Guideline(float):
    """A default that only warns. The same number, given by the user, is a limit."""


DEFAULT_MAX_TRAY_DROP = Guideline(0.15 * PSI)
# Under the default limits, no way to flood is nearer than this. That leaves a tenth more load.
MAX_APPROACH_TO_FLOOD = 0.90


@documented
@dataclass(frozen=True, kw_only=True)
class Limits:
    """The design limits, in SI.

    Breaking one gives a finding of severity "error", and bounds the turndown. The defaults are
    those of Kister, *Distillation Design*, and Glitsch Bulletin 4900.

    Notes
    -----
    The limits on flood give these codes: ``jet_flood`` or ``packed_flood`` (``max_flood``),
    ``downcomer_flood`` (``max_aerated_backup``), ``downcomer_choke``, ``dry_drop_flood`` and
    ``system_limit``.

    Each of those limits is on the mechanism's own measure, which need not be in proportion to the
    load. For example, 80 % of the froth height in a downcomer can be up to 89 % of the load at
    flood. On three or four passes, jet flood and choke also differ from the approach to flood,
    since the split of the flows moves with the load.

    The default limits leave at least a tenth more load before any flood. Where ``flood`` is at
    constant liquid, the further limit ``flood_margin`` ensures that. It holds the flood at constant
    L/V to 90 %, or to ``max_flood`` if that is higher.

    The other limits give the codes ``downcomer_backup`` (clear liquid alone), ``downcomer_seal``,
    ``residence_time``, ``weir_load``, ``entrainment``, ``tray_head``, ``capacity``,
    ``under_wetted``, ``reboiler_duty`` and ``condenser_duty``, and these:

    - ``weeping`` (``max_weep_ratio``) and ``weep_loss`` (``max_weep_loss``). They come from
      different methods, and the first to be reached ends the turndown. ``dumping`` means that all
      the liquid weeps.
    - ``pressure_drop``. It is a warning above 0.15 psi per tray. It is an error above a limit that
      you set, or above the limit of a bed's ``service``.
    - ``pressure_profile`` (``max_pressure_excess``). The stage pressures that came with the loads
      cannot hold the calculated pressure drop, so the loads are not those of the real column.

    A few limits have no key. ``piece_size`` is broken by a shell that is under two pieces of
    packing wide. :class:`BubbleCapTray`, :class:`MultiDowncomerTray` and :class:`Fittings` describe
    the others.
    """

    max_flood: float = number(
        "fraction",
        "The highest fraction of jet flood on trays, or of flood in a bed.",
        0.05,
        1,
        0.80,
    )
    max_backup: float = number(
        "fraction",
        "The highest downcomer backup of clear liquid, as a fraction of the tray spacing.",
        0.05,
        2,
        0.5,
    )
    max_aerated_backup: float = number(
        "fraction",
        "The highest froth level in the downcomer, as a fraction of the tray spacing plus the weir "
        "height. The downcomer floods at 1.",
        0.05,
        1,
        0.80,
    )
    max_choke: float = number(
        "fraction",
        "The highest downcomer velocity, as a fraction of the velocity at which the downcomer "
        "chokes.",
        0.05,
        2,
        0.80,
    )
    max_system_limit: float = number(
        "fraction",
        "The highest load, as a fraction of the system limit at constant L/V.",
        0.05,
        1,
        MAX_APPROACH_TO_FLOOD,
    )
    max_dry_drop: float = number(
        "fraction",
        "The highest dry pressure drop of a valve tray, as a fraction of that at flood. The tray "
        "floods at a dry head of a fifth of the tray spacing.",
        0.05,
        1,
        0.80,
    )
    max_weir_load: float = number(
        "weir_load",
        "The highest liquid flow per length of weir, on the most heavily loaded weir.",
        1e-4,
        1,
        120 * GPM / FOOT,
    )
    max_tray_pressure_drop: float = number(
        "pressure_drop",
        "The highest pressure drop per real tray. Exceeding a limit that you set is an error, and "
        "exceeding the default is only a warning.",
        1,
        1e5,
        DEFAULT_MAX_TRAY_DROP,
    )
    max_tray_head: float | None = number(
        "small_length",
        "The highest pressure drop per real tray, as a height of clear liquid.",
        1e-3,
        2,
    )
    max_entrainment: float = number(
        "fraction",
        "The highest entrainment, as a fraction of the liquid flow that includes it.",
        1e-4,
        1,
        0.10,
    )
    max_weep_ratio: float = number(
        "ratio",
        "The highest weep ratio, which is the vapor rate at the weep point divided by the actual "
        "rate. A tray weeps above 1.",
        0.05,
        10,
        1.0,
    )
    max_weep_fraction: float = number(
        "fraction", "The fraction of the liquid that may weep before colhyd warns.", 1e-3, 1, 0.10
    )
    max_weep_loss: float = number(
        "fraction",
        "The fraction of the liquid that may weep before the tray is taken to fail.",
        1e-3,
        1,
        0.20,
    )
    max_pressure_excess: float | None = number(
        "fraction",
        "How far the calculated pressure drop may exceed the one that the given stage pressures "
        "imply, as a fraction of the bottom pressure. Default: 0.25. With that default, a pressure "
        "drop below half the top pressure always passes.",
        1e-3,
        1e6,
    )
    min_residence_time: float | None = number(
        "time",
        "The minimum apparent residence time in the downcomer. Default: 3 to 7 s, rising with the "
        "tendency to foam.",
        0,
        60,
    )
    min_seal: float = number(
        "small_length",
        "The minimum downcomer seal, which is the weir height plus the crest, less the clearance. "
        "An inlet weir or a recessed pan adds to the seal. Default: 0.",
        -0.1,
        0.1,
        0.0,
    )
    max_capacity: float | None = number(
        "fraction",
        "The highest vapor rate of a bed, as a fraction of its maximum operational capacity.",
        0.05,
        1.5,
    )
    min_liquid_load: float | None = number(
        "liquid_load",
        "The minimum liquid load on a bed. Default: the minimum wetting rate.",
        0,
        0.1,
    )
    min_wash_rate: float = number(
        "liquid_load",
        "The liquid load at the bottom of a wash bed below which colhyd warns of coking. A wash "
        'bed is one in a crude service whose distributor has duty = "wash".',
        0,
        0.1,
        0.37 / HOUR,
    )
    max_pressure_gradient: float | None = number(
        "pressure_gradient",
        "The highest pressure drop per height of bed. Default: that of its service, if any.",
        0.1,
        1e4,
    )
    max_reboiler_duty: float | None = number(
        "power", "The most heat that the main shell's reboiler can add.", 1, 1e11
    )
    max_condenser_duty: float | None = number(
        "power", "The most heat that the condenser can remove, as a positive number.", 1, 1e11
    )

    def __post_init__(self) -> None:
        duty = self.max_condenser_duty
        if isinstance(duty, int | float) and duty < 0:
            # A solved column gives its condenser's duty as heat added, which is negative.
            raise InputError(
                "max_condenser_duty is the heat that is removed. Give it as a positive number.",
                field="max_condenser_duty",
                value=duty,
            )
        # Checking a number turns it into a plain float, so the default must be put back.
        is_guideline = isinstance(self.max_tray_pressure_drop, Guideline | None)
        check_fields(self)
        if is_guideline:
            object.__setattr__(self, "max_tray_pressure_drop", DEFAULT_MAX_TRAY_DROP)
