"""The fittings that belong to the tower as a whole, and the loads that all fittings are sized for.

:class:`Fittings` holds the nozzles, the demister, the sump and the allowances for height. A solved
column adds its :class:`Streams`, so that the user need not give the flow of each nozzle.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from colhyd.core.docstrings import documented, parameter
from colhyd.core.errors import InputError
from colhyd.core.profile import Profile
from colhyd.core.wording import counted
from colhyd.fittings.demister import Demister
from colhyd.fittings.fitting import Place
from colhyd.fittings.maldistribution import KeyFractions
from colhyd.fittings.nozzle import Nozzle
from colhyd.fittings.sump import Sump
from colhyd.fittings.tower_layout import TowerLayout


class Stream(NamedTuple):
    """A stream of a solved column, with its flows as they cross the shell."""

    type: str  # "feed", "draw" or "reflux"
    stage: int
    liquid_flow: float  # kg/s
    vapor_flow: float = 0.0  # kg/s
    vapor_volume: float = 0.0  # m3/s
    enters_above: bool = False  # True for a feed whose vapor goes to the space above its stage


@dataclass(frozen=True, eq=False)
class Streams:
    """All the streams of a solved column, and its stage loads. Stages count from the top."""

    streams: tuple[Stream, ...]
    profile: Profile

    def inside(self, top: int, bottom: int) -> list[Stream]:
        """Return the streams that lie inside the bed from stage ``top`` to stage ``bottom``.

        A liquid draw from the bottom stage is at an end of the bed. So is any other stream on the
        top stage.
        """

        def is_inside(stream: Stream) -> bool:
            end = bottom if stream.type == "draw" and stream.liquid_flow else top
            return top <= stream.stage <= bottom and stream.stage != end

        return [stream for stream in self.streams if is_inside(stream)]

    def bed_tops(self) -> set[int]:
        """Return the stages on which a bed must start, so that no stream lies inside one."""
        last = self.profile.stage[-1]
        tops = set()
        for stream in self.streams:
            if stream.type == "draw" and stream.liquid_flow:
                tops.add(stream.stage + 1)
            elif not (stream.type == "feed" and stream.vapor_flow and stream.stage == last):
                # Gas that is fed to the last stage enters under the bed.
                tops.add(stream.stage)
        return tops

    def overhead_vapor(self, top: Place) -> float | None:
        """Return the vapor over the top stage in the greatest load case, kg/s.

        It is None unless a feed adds to the vapor that rises through that stage.
        """
        feeds = [feed for feed in self.streams if feed.enters_above and feed.stage == top.stage]
        fed_vapor = sum(feed.vapor_flow for feed in feeds)
        if not fed_vapor:
            return None
        rising_vapor = self.profile.between(top.stage, top.stage).vapor_flow[0]
        return float((1 + fed_vapor / rising_vapor) * top.design.vapor_flow.max())

    def _on_stage(self, stage: int, stream_type: str) -> list[Stream]:
        """Return the streams of one type on one stage."""
        return [
            stream
            for stream in self.streams
            if stream.stage == stage and stream.type == stream_type
        ]

    def _reflux(self, stage: int) -> list[Stream]:
        """Return the reflux to a stage. With no condenser, liquid fed to the top stage serves."""
        reflux = self._on_stage(stage, "reflux")
        if reflux or stage != self.profile.stage[0]:
            return reflux
        return [feed for feed in self._on_stage(stage, "feed") if feed.liquid_flow]

    def _carried_by(self, nozzle: Nozzle, stage: int, nozzles: Sequence[Nozzle]) -> list[Stream]:
        """Return the streams that pass through one of the tower's ``nozzles``."""
        if nozzle.type == "reflux":
            return self._reflux(stage)
        streams, noun = self._on_stage(stage, nozzle.type), "feed"
        if nozzle.type == "draw":
            streams, noun = [draw for draw in streams if draw.liquid_flow], "liquid draw"
        if not streams:
            raise InputError(
                f"The column has no {noun} on stage {stage}. Correct the stage, or give the "
                "nozzle's flow.",
                field="stage",
                value=stage,
            )
        alike = [other for other in nozzles if other.type == nozzle.type and other.stage == stage]
        if len(alike) == 1:
            return streams
        if len(alike) != len(streams):
            raise InputError(
                f"Stage {stage} has {len(alike)} nozzles for {counted(len(streams), noun)}. "
                "Give each its flow, or write one nozzle with a count."
            )
        # Two nozzles may be equal in every field, so this one is found by its identity.
        position = next(index for index, other in enumerate(alike) if other is nozzle)
        return [streams[position]]

    def with_stream_flows(self, nozzle: Nozzle, place: Place, nozzles: Sequence[Nozzle]) -> Nozzle:
        """Return a nozzle with the flows of its streams, scaled to the greatest load case.

        ``nozzles`` are all those of the tower. A lone nozzle carries all the feeds, or all the
        draws, of its stage. Several take one stream each, in order.
        """
        streams = self._carried_by(nozzle, place.stage, nozzles)
        if not streams:
            return nozzle
        solved_loads = self.profile.between(place.stage, place.stage)

        def in_greatest_case(flow: str) -> float | None:
            """Return the streams' total of one phase, scaled as the stage's flow is, or None."""
            total = sum(getattr(stream, flow) for stream in streams)
            reference = place.reference_flow(flow)
            as_solved = getattr(solved_loads, reference)[0]
            if not (total and as_solved):
                return None
            return float(total * getattr(place.design, reference).max() / as_solved)

        liquid_flow = in_greatest_case("liquid_flow")
        vapor_flow = in_greatest_case("vapor_flow") if nozzle.type == "feed" else None
        if not vapor_flow:
            return replace(nozzle, liquid_flow=liquid_flow)
        mass = sum(stream.vapor_flow for stream in streams)
        volume = sum(stream.vapor_volume for stream in streams)
        return replace(
            nozzle,
            liquid_flow=liquid_flow,
            vapor_flow=vapor_flow,
            vapor_density=nozzle.vapor_density or mass / volume,
        )


class DesignLoads(NamedTuple):
    """The loads that fittings are sized for: each case, from ``lowest`` to ``highest`` times it."""

    cases: tuple[Profile, ...]
    lowest: float = 1.0
    highest: float = 1.0


def _set_by_colhyd(doc: str) -> Any:
    """Return a field that a study or a solved column fills in, and that equality ignores."""
    return parameter(doc, None, repr=False, compare=False)


@documented
@dataclass(frozen=True, kw_only=True)
class Fittings:
    """A tower's nozzles, demister, sump and allowances for height.

    A packed bed carries its own distributor, support and collector. Unspecified sizes, here or on a
    bed, are chosen for ``duty``. A rating's ``fittings`` has that set, so pass it to another study
    to try the same hardware on other loads.

    Notes
    -----
    These notes hold for all the auxiliary internals: distributors, supports, collectors, chimney
    trays, nozzles, the demister and the sump. Only those that you describe are counted.

    Most of their limits are rules of thumb, and none was checked against a vendor's rating. Only
    the Froude number of a draw reproduces a published example. Each limit is therefore a key that
    you can change, and only gives a warning. The vapor's pressure drops are good to a factor of 2,
    which the uncertainty range includes.

    The only errors are ``distributor_overflow`` and ``riser_overflow``, where liquid overflows a
    height that you gave. A warning can still end the turndown, whose verdict then says "a
    guideline". The envelope of a stage leaves the auxiliary internals out.

    Unspecified sizes are chosen once, for all the load cases. A rating at another load is of that
    same hardware. A flow that you give is that of the greatest load case, and in the other cases it
    follows the flow of its stage.

    The sections of a :class:`Design` state the sizes of their distributors and risers. Nozzles, the
    demister and the sump stay as you gave them.
    """

    nozzles: Sequence[Nozzle] = parameter("The nozzles to rate.", ())
    demister: Demister | None = parameter("The mesh pad over the top stage.", None)
    sump: Sump | None = parameter("The liquid at the bottom of the tower.", None)
    tower: TowerLayout | None = parameter("The room to leave around the internals.", None)
    load: float = parameter(
        "A factor on the duty, for sizing. A flow that a fitting gives is still that at the duty.",
        1.0,
        repr=False,
    )
    duty: DesignLoads | None = _set_by_colhyd(
        "The loads to size for. Default: the loads of the study, before any scaling."
    )
    keys: KeyFractions | None = _set_by_colhyd(
        "The compositions on each stage, which a solved column supplies."
    )
    streams: Streams | None = _set_by_colhyd(
        "The feeds, draws and reflux, which a solved column supplies."
    )
    is_reboiled: bool | None = _set_by_colhyd(
        "Whether there is a reboiler, which a solved column supplies."
    )

    def __post_init__(self) -> None:
        nozzles = self.nozzles
        is_list = isinstance(nozzles, list | tuple)
        if not is_list or not all(isinstance(nozzle, Nozzle) for nozzle in nozzles):
            raise InputError("nozzles must be a list of Nozzle.", field="nozzles", value=nozzles)
        object.__setattr__(self, "nozzles", tuple(nozzles))
        for name, expected in (("demister", Demister), ("sump", Sump), ("tower", TowerLayout)):
            value = getattr(self, name)
            if not isinstance(value, expected | None):
                raise InputError(f"{name} must be a {expected.__name__}.", field=name, value=value)

    @property
    def is_empty(self) -> bool:
        """Whether it describes no nozzle, demister, sump or layout."""
        return not (self.nozzles or self.demister or self.sump or self.tower)

    def sized_for(self, cases: Iterable[Profile]) -> "Fittings":
        """Return these fittings with some load cases as their duty, unless they have a duty.

        Parameters
        ----------
        cases : iterable of Profile
            The stage loads of each load case.

        Returns
        -------
        Fittings
            Fittings whose ``duty`` is set.
        """
        return self if self.duty else replace(self, duty=DesignLoads(tuple(cases)))

    def between(self, lowest: float, highest: float) -> "Fittings":
        """Return these fittings, to be sized for a range of loads. They must have a duty.

        Parameters
        ----------
        lowest : float
            The lowest load, as a multiple of each load case.
        highest : float
            The highest load, as a multiple of each load case.

        Returns
        -------
        Fittings
            A copy whose ``duty`` has that range.
        """
        assert self.duty
        return replace(self, duty=DesignLoads(self.duty.cases, lowest, highest))


def as_fittings(fittings: Fittings | None, cases: Iterable[Profile]) -> Fittings:
    """Return a study's argument ``fittings``, checked, with ``cases`` as its default duty."""
    if fittings is None:
        fittings = Fittings()
    if not isinstance(fittings, Fittings):
        message = "fittings must be a colhyd.Fittings, such as Fittings(sump=Sump())."
        raise InputError(message, field="fittings", value=fittings)
    return fittings.sized_for(cases)
