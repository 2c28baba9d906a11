"""Joins the options `state`, `keep` and `exclude` into the one state that C reads."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ._codes import State
from ._convert import Indices, States
from ._errors import InputError
from ._tables import reals
from ._variables import Variables

NAMES = ("state", "keep", "exclude")


@dataclass(frozen=True)
class Fixings:
    state: States | None = None
    keep: Indices | None = None
    exclude: Indices | None = None
    from_mask: bool = False

    def changed(self, variables: Variables, options: dict[str, Any]) -> Self:
        changes: dict[str, Any] = {name: None for name in NAMES if name in options}
        if options.get("keep") is not None:
            changes["keep"] = variables.first_copies("keep", variables.selection("keep", options["keep"]))
        if options.get("exclude") is not None:
            changes["exclude"] = variables.every_copy(variables.selection("exclude", options["exclude"]))
        if "state" in options:
            given = options["state"]
            changes["state"] = None if given is None else variables.state(given)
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

    def joined(self, variables: Variables) -> States | None:
        if self.keep is None and self.exclude is None:
            return self.state
        state = np.full(variables.n, State.FREE, np.int8) if self.state is None else self.state.copy()
        for name, positions, value in ("keep", self.keep, State.IN), ("exclude", self.exclude, State.OUT):
            if positions is not None:
                for clash in positions[state[positions] == 1 - value]:
                    other = "state" if self.state is not None and self.state[clash] == 1 - value else "keep"
                    variable = variables.describe(clash // variables.copies)
                    raise InputError(f"{name} and {other} disagree on {variable}: take it out of one")
                state[positions] = value
        return state
