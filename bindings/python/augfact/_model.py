"""A model as C takes it: plain arrays in the variables of the base instance. It can be pickled."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

from ._axis import Axis
from ._codes import Criterion, IndexKind
from ._convert import Floats, Indices, optional, pointer
from ._library import InstanceHandle, ModelHandle, lib
from ._messages import Namers, naming, prefixed


@dataclass(frozen=True, eq=False)
class Readings:
    variables: Indices
    noise: Floats | None = None
    starts: Indices | None = None
    """Where each candidate's readings begin, and where the last end; None for one reading each."""

    @property
    def count(self) -> int:
        return len(self.variables) if self.starts is None else len(self.starts) - 1


@dataclass(frozen=True, eq=False)
class Targets:
    variables: Indices
    weights: Floats | None = None


@dataclass(frozen=True, eq=False)
class Model:
    criterion: Criterion
    candidates: Readings
    observed: Readings | None
    targets: Targets | None
    trend: Floats | None
    repeats: Indices | None
    at_most: bool

    def create(self, base: InstanceHandle, s: int, handle: InstanceHandle, variables: Axis, namers: Namers) -> None:
        def naming_places(listed: Indices) -> AbstractContextManager[None]:
            return naming({**namers, IndexKind.PLACE: partial(_variable_at, listed, variables)})

        model = ModelHandle()
        lib.augfact_model_new(base, model)
        model.own(lib.augfact_model_free)
        lib.augfact_model_set_criterion(model, self.criterion)
        lib.augfact_model_set_at_most(model, self.at_most)
        offer = self.candidates
        with naming_places(offer.variables):
            starts, noise = optional(offer.starts), optional(offer.noise)
            lib.augfact_model_set_candidates(model, offer.count, starts, pointer(offer.variables), noise)
        if (observed := self.observed) is not None:
            with naming_places(observed.variables), prefixed("observed"):
                noise = optional(observed.noise)
                lib.augfact_model_set_observed(model, observed.count, pointer(observed.variables), noise)
        if (targets := self.targets) is not None:
            with naming_places(targets.variables):
                weights = optional(targets.weights)
                lib.augfact_model_set_targets(model, len(targets.variables), pointer(targets.variables), weights)
        if self.trend is not None:
            lib.augfact_model_set_trend(model, self.trend.shape[1], pointer(self.trend))
        if self.repeats is not None:
            lib.augfact_model_set_repeats(model, pointer(self.repeats))
        lib.augfact_instance_from_model(model, s, handle)


def _variable_at(listed: Indices, variables: Axis, place: int) -> str:
    """The user's argument may have been reordered, or have had the observed taken out, so a place would mislead."""
    variable = int(listed[place])
    is_plain = variable >= variables.count or (variable == place and variables.labels is None)
    return str(place) if is_plain else variables.describe(variable)
