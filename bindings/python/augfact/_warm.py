"""What a node hands down to its descendants."""

from ._library import SolverHandle, WarmHandle, lib


class Warm:
    """From `Solver.warm`, for the option `warm`. Immutable. One that does not fit a node is passed over."""

    def __init__(self, solver: SolverHandle) -> None:
        self._handle = WarmHandle()
        lib.augfact_solver_warm(solver, self._handle)
        self._handle.own(lib.augfact_warm_free)

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return int(lib.augfact_warm_bytes(self._handle))
