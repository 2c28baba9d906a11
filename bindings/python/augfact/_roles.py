"""The keywords that make a model, and their translation into one."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from ._axis import Axis
from ._codes import MAX_CANDIDATES, Criterion
from ._convert import Floats, Indices
from ._definition import Definition
from ._errors import InputError, warn
from ._groups import Groups
from ._model import Model, Readings, Targets
from ._part import Part
from ._selection import Selection, is_boolean
from ._sources import Design, Source

Numbers = ArrayLike | Mapping[Any, ArrayLike]
Repeats = Numbers | Literal["any"]

_DESIGN_CRITERIA = {"D": Criterion.ENTROPY, "A": Criterion.INVERSE_TRACE, "I": Criterion.VARIANCE}


class SharedRoles(TypedDict, total=False):
    criterion: Criterion | str | None
    """"entropy" (default), "variance", "inverse_trace" or "mutual"; for a design "D" (default), "I" or "A"."""
    observed: Selection | None
    """Readings that exist already, and do not count towards s: further sites or rows, or else variables."""
    observed_noise: Numbers | None
    """The variance of the noise in those: one number, or one for each."""
    noise: Numbers | None
    """The variance of the noise in a candidate's readings: one number, or one for each."""
    targets: Selection | None
    """What is to be predicted, given as `observed` is. Default: what the candidates read."""
    weights: Numbers | None
    """One for each target."""
    at_most: bool | None
    """Whether fewer than s may be chosen, so that a budget can decide how many."""
    groups: Mapping[Any, Selection] | Iterable[Any] | None
    """Candidates with several readings: the variables of each, in a dictionary or a list, or each variable's group."""


class Roles(SharedRoles, total=False):
    """The keywords that every constructor of `Instance` takes. None is the default of each."""

    repeats: Repeats | None
    """The most times that a candidate may be taken: one number, one for each, or "any"."""
    trend: Literal["constant", "linear"] | Callable[[Floats], ArrayLike] | ArrayLike | None
    """An unknown mean: a name, a function that gives its terms at the sites, or a table of them."""


@dataclass(frozen=True, eq=False)
class Listed:
    """The observed, or the targets."""

    variables: Indices
    part: Part
    """What their noise or their weights are aligned with."""


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the user's arguments lie among the variables of the source."""

    variables: Axis
    observed: Listed | None = None
    targets: Listed | None = None
    withdrawn: Indices | None = None
    """Variables that are no candidates."""
    groups: Groups | None = None
    trend: Floats | None = None


def given_roles(roles: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not None."""
    for name in roles.keys() - Roles.__annotations__.keys():
        raise TypeError(f"{name!r} is no keyword of an Instance: choose from {', '.join(Roles.__annotations__)}")
    return {name: value for name, value in roles.items() if value is not None}


def define(source: Source, layout: Layout, roles: Mapping[str, Any]) -> Definition:
    if "groups" in roles:
        if layout.groups is not None:
            raise InputError("rows of n x readings x p are in groups already: leave out groups")
        layout = dataclasses.replace(layout, groups=Groups.read(layout.variables, roles["groups"]))
    offered = _offered(layout)
    candidates = _candidates(layout, offered, roles.get("noise"))
    model = Model(
        criterion=criterion_of(roles, isinstance(source, Design)),
        candidates=candidates,
        observed=_observed(layout.observed, roles),
        targets=_targets(layout, candidates, roles.get("weights")),
        trend=layout.trend,
        repeats=_repeats(offered, roles.get("repeats")),
        at_most=_at_most(roles.get("at_most", False)),
    )
    if "criterion" not in roles and model.targets is not None:
        _warn_of_idle_targets(isinstance(source, Design))
    return Definition(source, source.checksum(), layout.variables, offered, None if _is_plain(model) else model)


def criterion_of(roles: Mapping[str, Any], is_design: bool) -> Criterion:
    given = roles.get("criterion", Criterion.ENTROPY)
    if isinstance(given, str) and given.upper() in _DESIGN_CRITERIA:
        if not is_design:
            raise InputError(
                f"the criterion {given!r} is for Instance.from_design: here choose from "
                + ", ".join(Criterion.__members__).lower()
            )
        return _DESIGN_CRITERIA[given.upper()]
    if is_design and isinstance(given, str) and given.upper() not in Criterion.__members__:
        raise InputError(f"{given!r} is no criterion of a design: choose from {', '.join(_DESIGN_CRITERIA)}")
    return convert.code(Criterion, given)


def _warn_of_idle_targets(is_design: bool) -> None:
    """A criterion that is named gets no warning, since the targets then serve `variances` and plots."""
    default = "D" if is_design else "entropy"
    wanted = "I" if is_design else "variance"
    warn(
        f"targets and weights play no part in the choice under the default criterion: give criterion={wanted!r} to "
        f"choose for them, or {default!r} to have them only in the variances"
    )


def _is_plain(model: Model) -> bool:
    offer = model.candidates
    roles = offer.starts, offer.noise, model.observed, model.targets, model.trend, model.repeats
    return model.criterion == Criterion.ENTROPY and not model.at_most and all(role is None for role in roles)


def _offered(layout: Layout) -> Part:
    if layout.groups is not None:
        return Part(layout.groups.axis)
    if layout.withdrawn is None:
        return Part(layout.variables)
    return Part(layout.variables, np.setdiff1d(np.arange(layout.variables.count), layout.withdrawn))


def _candidates(layout: Layout, offered: Part, noise: Any) -> Readings:
    if (groups := layout.groups) is not None:
        each_reading = None if noise is None else groups.spread("noise", noise, layout.variables)
        return Readings(groups.variables, each_reading, groups.starts)
    variables = offered.in_whole(np.arange(offered.count))
    return Readings(variables, None if noise is None else offered.spread("noise", noise))


def _observed(observed: Listed | None, roles: Mapping[str, Any]) -> Readings | None:
    noise = roles.get("observed_noise")
    if observed is None:
        if noise is not None and "observed" not in roles:
            raise InputError("observed_noise is given, but nothing is observed: the candidates' is called noise")
        return None
    return Readings(observed.variables, None if noise is None else observed.part.spread("observed_noise", noise))


def _targets(layout: Layout, candidates: Readings, weights: Any) -> Targets | None:
    if weights is None:
        return None if layout.targets is None else Targets(layout.targets.variables)
    targets = layout.targets
    if targets is None:
        read = np.unique(candidates.variables)
        targets = Listed(read, Part(layout.variables, read))
    return Targets(targets.variables, targets.part.spread("weights", weights))


def _repeats(offered: Part, given: Any) -> Indices | None:
    if given is None:
        return None
    if isinstance(given, str):
        if given != "any":
            raise InputError(f'repeats must be a number, one for each candidate, or "any", not {given!r}')
        given = MAX_CANDIDATES
    most = np.minimum(offered.spread("repeats", given), MAX_CANDIDATES)
    for place in np.flatnonzero((most != np.floor(most)) | (most < 0)):
        raise InputError(f"repeats is {most[place]:g} for {offered.describe(int(place))}, which is no count")
    if not most.any():
        raise InputError("repeats must be at least 1")
    return None if np.all(most == 1) else most.astype(np.intp)


def _at_most(given: Any) -> bool:
    if not is_boolean(given) and given not in (0, 1):
        raise InputError(f"at_most must be True or False, not {given!r}: the most that may be chosen is s")
    return bool(given)
