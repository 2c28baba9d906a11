"""Draws the chosen sites over the variance that they leave. It needs the extra `augfact[plot]`."""

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _convert as convert
from ._convert import Floats, Indices
from ._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._instance import Instance

_CHOSEN = {"marker": "o", "color": "#d95f02", "label": "chosen"}
_OBSERVED = {"marker": "s", "color": "black", "label": "observed"}
# The area, in square points, that the targets' dots share, and the range of one dot's.
_MAP_AREA = 60_000
_SMALLEST_DOT = 1
_LARGEST_DOT = 200


def draw(instance: "Instance", variables: Indices, axes: "Axes | None", sites: Any) -> "Axes":
    try:
        import matplotlib.pyplot as plt
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("plot needs matplotlib: install the extra augfact[plot]") from error

    places = _places(instance, sites)
    targets = places[instance._definition.target_variables()]
    variances = instance._variances(variables)
    if axes is None:
        _, axes = plt.subplots(layout="constrained")
    if places.shape[1] == 1:
        order = np.argsort(targets[:, 0])
        axes.plot(targets[order, 0], variances[order])
        axes.set_ylabel("variance left")
        places = np.column_stack([places, np.zeros(len(places))])
    else:
        east, north = targets.T
        size = np.clip(_MAP_AREA / len(targets), _SMALLEST_DOT, _LARGEST_DOT)
        dots = axes.scatter(east, north, s=size, c=variances, marker="s", linewidths=0, cmap="Blues", vmin=0)
        axes.figure.colorbar(dots, ax=axes, label="variance left")
        axes.set_aspect("equal")

    model = instance._definition.model
    if model is not None and model.observed is not None:
        _mark(axes, places[model.observed.variables], _OBSERVED)
    _mark(axes, places[_read_by(instance, variables)], _CHOSEN)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, frameon=False)
    return axes


def _mark(axes: "Axes", places: Floats, style: dict[str, Any]) -> None:
    axes.plot(*places.T, linestyle="none", markersize=8, markeredgecolor="white", clip_on=False, **style)


def _places(instance: "Instance", sites: Any) -> Floats:
    """One or two coordinates for each variable of the source."""
    definition = instance._definition
    count = definition.source.count()
    places = definition.places
    if sites is not None:
        is_aligned = count == definition.variables.count
        places = convert.table("sites", definition.variables.aligned("sites", sites) if is_aligned else sites)
    if places is None or len(places) != count or places.shape[1] > 2:
        raise InputError(f"a plot needs one or two coordinates for each of {count} variables: pass them as sites")
    return places


def _read_by(instance: "Instance", variables: Indices) -> Indices:
    """The variables of the source that these variables of the instance read."""
    model = instance._definition.model
    if model is None:
        return variables
    candidate_of = instance._candidates.candidate_of
    candidates = variables if candidate_of is None else candidate_of[variables]
    offer = model.candidates
    if offer.starts is None:
        return offer.variables[candidates]
    owners = np.arange(offer.count).repeat(np.diff(offer.starts))
    return offer.variables[np.isin(owners, candidates)]
