"""Joins the options `state`, `keep` and `exclude` into the one state that C reads."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ._candidates import Candidates
from ._codes import State
from ._convert import Indices, States, pointer
from ._library import lib
from ._part import ABSENT
from ._tables import reals

NAMES = ("state", "keep", "exclude")


def _nothing() -> Indices:
    return np.empty(0, np.intp)


@dataclass(frozen=True)
class Fixings:
    """`keep` and `exclude` are in the library's numbers for the candidates."""

    state: States | None = None
    keep: Indices = field(default_factory=_nothing)
    exclude: Indices = field(default_factory=_nothing)
    from_mask: bool = False

    def changed(self, candidates: Candidates, options: dict[str, Any]) -> Self:
        def positions(name: str) -> Indices:
            return _nothing() if options[name] is None else candidates.selection(name, options[name])

        changes: dict[str, Any] = {}
        if "keep" in options:
            changes["keep"] = candidates.at("keep", positions("keep"))
        if "exclude" in options:
            # An observed variable is never chosen anyway.
            excluded = candidates.offered.in_part(positions("exclude"))
            changes["exclude"] = excluded[excluded != ABSENT]
        if "state" in options:
            given = options["state"]
            changes["state"] = None if given is None else candidates.state(given)
            changes["from_mask"] = given is not None and reals("state", given).dtype == bool
        return dataclasses.replace(self, **changes)

    def advice(self, s: int) -> str:
        """For a node that holds no subset."""
        if not self.from_mask or self.state is None:
            return ""
        ins = np.count_nonzero(self.state)
        return (
            f" A boolean state leaves no variable free: this one has {ins} IN and {len(self.state) - ins} OUT, with "
            f"s = {s}. To require some variables and leave the rest free, pass the mask as `keep`."
        )

    def joined(self, candidates: Candidates) -> States | None:
        keep, exclude = self.keep, self.exclude
        if len(keep) == len(exclude) == 0:
            return self.state
        state = np.full(candidates.variables.count, State.FREE, np.int8) if self.state is None else self.state.copy()
        lib.augfact_instance_restrict(
            candidates.handle, len(keep), pointer(keep), len(exclude), pointer(exclude), pointer(state)
        )
        return state
