"""What the tasks of one proof share."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from .._definition import Definition
from .._instance import Instance
from .._options import Options
from .._sides import Sides
from .._solver import Solver

# The others belong to the root or to one task. `keep` and `exclude` travel in the nodes' states.
_SHARED = ("bound", "block_size", "t", "method", "tolerance", "threads", "seed")


@dataclass
class Problem:
    definition: Definition
    s: int
    sides: Sides
    options: Options

    @classmethod
    def of(cls, root: Solver) -> Self:
        """The problem of a solver that has been tuned."""
        instance = root.instance
        shared: Any = {name: value for name, value in root._sent.items() if name in _SHARED}
        # With heuristics, each node would begin with a search as wide as the root's.
        options: Options = shared | {"tuning": root.tuning(), "heuristics": False}
        return cls(instance._definition.unchanged().unlabelled(), instance.s, root._sides, options)

    @cached_property
    def solver(self) -> Solver:
        """Built once on each worker, and cloned by each task."""
        solver = Solver(Instance._of(self.definition, self.s), interruptible=False)
        solver._constrain(self.sides)
        return solver.set(**self.options)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, tuple(getattr(self, field.name) for field in dataclasses.fields(self))

    def __sizeof__(self) -> int:
        """For Dask's accounts of memory and transfers."""
        return sum(array.nbytes for array in self.definition.source.arrays()) + self.sides.bytes()
