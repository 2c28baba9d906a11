"""What can be measured, what for, and how many may be chosen."""

from collections.abc import Callable
from ctypes import c_double
from typing import TYPE_CHECKING, Any, Self, SupportsIndex, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _convert as convert
from . import _inputs, _plot, _sites
from ._axis import Axis
from ._candidates import Candidates
from ._codes import Criterion, Kernel, State
from ._convert import Floats, Indices, pointer
from ._definition import Definition
from ._errors import InputError, warn
from ._kernels import Covariance, KernelFunction
from ._library import InstanceHandle, lib
from ._messages import naming, reworded
from ._part import Part
from ._results import Cut, DesignValues, Evaluation, Node
from ._roles import Repeats, Roles, SharedRoles, given_roles
from ._selection import Selection
from ._tables import Labels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# SIZE_MAX, which fills up a subset of fewer than s.
_PADDING = -1


class Instance:
    """A checked copy of a covariance, and a subset size s. Immutable: any number of threads may call it at once.

    The covariance is an array in any layout, a list of rows, a sparse matrix, or a frame, which gives labels. The
    `from_` constructors never form it, and take millions of variables. Each takes the keywords of `Roles`.
    Where a method takes `t`, None stands for the best value, `lambda_min`.
    """

    _definition: Definition
    _handle: InstanceHandle
    _candidates: Candidates

    def __init__(self, covariance: ArrayLike, s: SupportsIndex, **roles: Unpack[Roles]) -> None:
        self._create(_inputs.from_covariance(covariance, given_roles(roles)), s)
        self._warn()

    @classmethod
    def from_sites(
        cls,
        sites: ArrayLike,
        s: SupportsIndex,
        kernel: Kernel | str | KernelFunction = "matern32",
        length: ArrayLike | None = None,
        variance: float = 1.0,
        nugget: float = 0.0,
        lonlat: bool = False,
        **roles: Unpack[Roles],
    ) -> Self:
        """The covariance variance * kernel(sites / length), plus the nugget on its diagonal. One row is one site.

        `kernel` is a name, a scikit-learn kernel, or any function (X, Y) -> array that is semidefinite. `length` is one
        number or one for each coordinate; by default 0.2 for a name, and otherwise 1.

        With `lonlat` the sites are longitude and latitude in degrees. Lengths and spacing are then kilometres along the
        chord through the globe, and a kernel function gets three coordinates in kilometres.
        """
        covariance = Covariance(kernel, length, convert.real("variance", variance), convert.real("nugget", nugget))
        definition = _sites.from_sites(sites, convert.count("s", s), covariance, lonlat, given_roles(roles))
        return cls._of(definition, s)._warn()

    @classmethod
    def from_features(cls, features: ArrayLike, s: SupportsIndex, nugget: float = 0.0, **roles: Unpack[Roles]) -> Self:
        """The covariance features @ features.T, plus the nugget on its diagonal. One row is one variable."""
        return cls._of(_inputs.from_features(features, nugget, given_roles(roles)), s)._warn()

    @classmethod
    def from_samples(cls, samples: ArrayLike, s: SupportsIndex, nugget: float = 0.0, **roles: Unpack[Roles]) -> Self:
        """The sample covariance, as `DataFrame.cov` gives it, plus the nugget. One column is one variable."""
        return cls._of(_inputs.from_samples(samples, nugget, given_roles(roles)), s)._warn()

    @classmethod
    def from_design(
        cls,
        rows: ArrayLike,
        s: SupportsIndex,
        prior: ArrayLike | None = None,
        repeats: Repeats | None = 1,
        **roles: Unpack[SharedRoles],
    ) -> Self:
        """An optimal design: s runs X have the information prior + X.T @ X. One row is one candidate run.

        Rows of the shape n x readings x p give several readings for each run. A row may be used up to `repeats` times,
        and then stands that often in a subset.
        """
        return cls._of(_inputs.from_design(rows, prior, given_roles({**roles, "repeats": repeats})), s)._warn()

    def __repr__(self) -> str:
        return f"Instance(n={self.n}, s={self.s})"

    def __copy__(self) -> Self:
        other = type(self).__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (self._definition.unchanged(), self.s)

    @property
    def n(self) -> int:
        """The number of variables in a point, a cut or a state: one for each candidate, or each repeat of one."""
        return int(lib.augfact_instance_n(self._handle))

    @property
    def s(self) -> int:
        """The subset size."""
        return int(lib.augfact_instance_s(self._handle))

    @property
    def at_most(self) -> bool:
        """Whether a subset may be smaller than s."""
        return bool(lib.augfact_instance_at_most(self._handle))

    @property
    def criterion(self) -> Criterion:
        """What a subset's value measures."""
        model = self._definition.model
        return Criterion.ENTROPY if model is None else model.criterion

    @property
    def lambda_min(self) -> float:
        """A certified underestimate of the smallest eigenvalue, or 0 for a singular matrix."""
        return float(lib.augfact_instance_lambda_min(self._handle))

    @property
    def labels(self) -> Labels | None:
        """The label at each position of the input, or of each group, if there are any."""
        return self._candidates.named.labels

    @property
    def positions(self) -> Indices:
        """The position of each of the n variables: that of an observed variable is absent, and repeats recur."""
        return self._candidates.positions_of(np.arange(self.n)).copy()

    def with_s(self, s: SupportsIndex) -> Self:
        """Another instance, which shares the matrix."""
        handle = InstanceHandle()
        self._call(lib.augfact_instance_with_s, convert.count("s", s), handle)
        handle.own(lib.augfact_instance_free)
        other = self.__copy__()
        other._adopt(handle)
        return other

    def entropy(self, subset: Selection) -> float:
        """The value of s candidates: by default their log determinant, which is -inf where they are singular."""
        value = c_double()
        self._call(lib.augfact_entropy, pointer(self._full_subset("subset", subset)), value)
        return value.value

    def value(self, subset: Selection) -> float:
        """The criterion's value for any number of candidates. Larger is better."""
        variables = self._candidates.subset("subset", subset)
        value = c_double()
        self._call(lib.augfact_value, len(variables), pointer(variables), value)
        return value.value

    def variances(self, subset: Selection) -> Floats:
        """The variance that any number of candidates leave at each target, whatever the criterion."""
        return self._variances(self._candidates.subset("subset", subset))

    def design_values(self, subset: Selection) -> DesignValues:
        """The usual figures of a design with any number of runs."""
        return self._design_values(self._candidates.subset("subset", subset))

    def plot(self, subset: Selection, ax: "Axes | None" = None, *, sites: ArrayLike | None = None) -> "Axes":
        """Draws these candidates over the variance that they leave. `sites` places variables that have no sites."""
        return _plot.draw(self, self._candidates.subset("subset", subset), ax, sites)

    def eval(self, x: ArrayLike, t: float | None = None) -> Evaluation:
        """The criterion's untuned bound and a subgradient at x in [0, 1]^n: Aug-Fact, for the entropy."""
        value, subgradient = c_double(), np.empty(self.n)
        point = self._candidates.point("x", x)
        self._call(lib.augfact_eval, pointer(point), self._shift(t), value, pointer(subgradient))
        return Evaluation(value.value, subgradient)

    def cut(self, x: ArrayLike, t: float | None = None) -> Cut:
        """A finite cut that holds for every subset, and touches that bound at x unless x is nearly singular."""
        constant, coefficients = c_double(), np.empty(self.n)
        point = self._candidates.point("x", x)
        self._call(lib.augfact_cut, pointer(point), self._shift(t), pointer(coefficients), constant)
        return Cut(coefficients, constant.value)

    def fix(self, x: ArrayLike, lower: float, state: ArrayLike | None = None, t: float | None = None) -> Node:
        """Adds fixings to a copy of `state` (None: the root) with the cut at x, and bounds that node.

        No subset of the node with a value of at least `lower` is lost. An upper bound below `lower` means "prune".
        """
        fixed = self._candidates.state(np.full(self.n, State.FREE) if state is None else state)
        point, upper = pointer(self._candidates.point("x", x)), c_double()
        self._call(lib.augfact_fix, point, self._shift(t), convert.real("lower", lower), pointer(fixed), upper)
        return Node(fixed, upper.value)

    @classmethod
    def _of(cls, definition: Definition, s: SupportsIndex) -> Self:
        instance = cls.__new__(cls)
        instance._create(definition, s)
        return instance

    def _create(self, definition: Definition, s: SupportsIndex) -> None:
        self._definition = definition
        self._adopt(definition.create(convert.count("s", s)))

    def _adopt(self, handle: InstanceHandle) -> None:
        model = self._definition.model
        repeats = model is not None and model.repeats is not None
        self._handle = handle
        self._candidates = Candidates.of(handle, self._definition.offered, repeats)

    def _warn(self) -> Self:
        if warning := lib.augfact_instance_warning(self._handle).decode():
            warn(reworded(warning, self._candidates.namers))
        return self

    def _call(self, function: Callable[..., None], *arguments: object) -> None:
        with self._definition.source.calling(), naming(self._candidates.namers):
            function(self._handle, *arguments)

    def _by_variable(self) -> Self:
        """The same instance for a host, which numbers the n variables, and knows of no labels or repeats."""
        other = self.__copy__()
        other._candidates = Candidates(self._handle, Part(Axis(self.n)))
        return other

    def _full_subset(self, name: str, subset: Selection) -> Indices:
        """As the calls that read s entries take it."""
        if len(shape := getattr(subset, "shape", ())) > 1:
            raise InputError(f"{name} must hold {self.s} values, but its shape is {shape}")
        variables = self._candidates.subset(name, subset)
        missing = self.s - len(variables)
        if missing < 0 or (missing > 0 and not self.at_most):
            size = f"at most {self.s}" if self.at_most else self.s
            raise InputError(f"{name} must hold {size} values, not {len(variables)}: Instance.value takes any number")
        return np.concatenate([variables, np.full(missing, _PADDING, np.intp)])

    def _variances(self, variables: Indices) -> Floats:
        variances = np.empty(lib.augfact_instance_targets(self._handle))
        self._call(lib.augfact_variances, len(variables), pointer(variables), pointer(variances))
        return variances

    def _design_values(self, variables: Indices) -> DesignValues:
        values = np.empty(len(DesignValues._fields))
        self._call(lib.augfact_design_values, len(variables), pointer(variables), pointer(values))
        return DesignValues(*values.tolist())

    def _shift(self, t: float | None) -> float:
        return self.lambda_min if t is None else convert.real("t", t)
