"""Loads the shared library and declares its functions. ctypes releases the GIL during each call."""

import ctypes
import os
import sys
import weakref
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int8, c_int32, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any, NoReturn

from ._codes import ErrorCode
from ._errors import error_for


class Handle(c_void_p):
    """A pointer that frees its object when the last reference goes, so never during a call."""

    def own(self, free: Callable[[Any], None]) -> None:
        # At exit a daemon thread may still be inside the library.
        weakref.finalize(self, free, type(self)(self.value)).atexit = False

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver or a Warm cannot be pickled: send the Instance, the options and the tuning instead")


class InstanceHandle(Handle):
    pass


class SolverHandle(Handle):
    pass


class ModelHandle(Handle):
    pass


class WarmHandle(Handle):
    pass


class Status(c_int32):
    """augfact_error. A function that returns it raises instead."""


Callback = ctypes.CFUNCTYPE(c_int32, c_void_p, c_double, c_double, c_uint64)
LogCallback = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)
_doubles, _sizes, _states = POINTER(c_double), POINTER(c_size_t), POINTER(c_int8)
BlockCallback = ctypes.CFUNCTYPE(c_int32, c_void_p, c_size_t, _sizes, c_size_t, _sizes, _doubles)
# The last two arguments of a constructor: s, and the new handle.
_s_and_out = c_size_t, POINTER(InstanceHandle)

# The result, then the arguments.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (c_char_p,),
    "error_name": (c_char_p, c_int32),
    "outcome_name": (c_char_p, c_int32),
    "last_error": (c_char_p,),
    "message_index": (Status, c_char_p, c_size_t, _sizes, _sizes, POINTER(c_int32), _sizes),
    "sites_from_lonlat": (Status, c_size_t, _doubles, _doubles),
    "number_sites": (Status, c_size_t, c_size_t, _doubles, c_size_t, _doubles, _sizes, _sizes),
    "model_new": (Status, InstanceHandle, POINTER(ModelHandle)),
    "model_free": (None, ModelHandle),
    "model_set_criterion": (Status, ModelHandle, c_int32),
    "model_set_candidates": (Status, ModelHandle, c_size_t, _sizes, _sizes, _doubles),
    "model_candidates": (c_size_t, ModelHandle),
    "model_set_observed": (Status, ModelHandle, c_size_t, _sizes, _doubles),
    "model_set_targets": (Status, ModelHandle, c_size_t, _sizes, _doubles),
    "model_set_trend": (Status, ModelHandle, c_size_t, _doubles),
    "model_set_repeats": (Status, ModelHandle, _sizes),
    "model_set_at_most": (Status, ModelHandle, c_int32),
    "instance_from_model": (Status, ModelHandle, *_s_and_out),
    "instance_from_samples": (Status, c_size_t, c_size_t, _doubles, c_double, *_s_and_out),
    "instance_new": (Status, c_size_t, _doubles, c_size_t, *_s_and_out),
    "instance_from_sites": (Status, c_size_t, c_size_t, _doubles, c_int32, _doubles, c_double, c_double, *_s_and_out),
    "instance_from_features": (Status, c_size_t, c_size_t, _doubles, c_double, *_s_and_out),
    "instance_from_function": (Status, c_size_t, _doubles, BlockCallback, c_void_p, c_double, *_s_and_out),
    "instance_from_design": (Status, c_size_t, c_size_t, _doubles, _doubles, *_s_and_out),
    "instance_with_s": (Status, InstanceHandle, *_s_and_out),
    "instance_free": (None, InstanceHandle),
    "instance_n": (c_size_t, InstanceHandle),
    "instance_s": (c_size_t, InstanceHandle),
    "instance_lambda_min": (c_double, InstanceHandle),
    "instance_at_most": (c_int32, InstanceHandle),
    "instance_targets": (c_size_t, InstanceHandle),
    "instance_candidates": (c_size_t, InstanceHandle),
    "instance_candidate_of": (Status, InstanceHandle, _sizes),
    "instance_variables_of": (Status, InstanceHandle, c_size_t, _sizes, _sizes),
    "instance_restrict": (Status, InstanceHandle, c_size_t, _sizes, c_size_t, _sizes, _states),
    "instance_warning": (c_char_p, InstanceHandle),
    "instance_efficiency": (c_double, InstanceHandle, c_double, c_double),
    "value": (Status, InstanceHandle, c_size_t, _sizes, _doubles),
    "variances": (Status, InstanceHandle, c_size_t, _sizes, _doubles),
    "design_values": (Status, InstanceHandle, c_size_t, _sizes, _doubles),
    "entropy": (Status, InstanceHandle, _sizes, _doubles),
    "eval": (Status, InstanceHandle, _doubles, c_double, _doubles, _doubles),
    "cut": (Status, InstanceHandle, _doubles, c_double, _doubles, _doubles),
    "fix": (Status, InstanceHandle, _doubles, c_double, c_double, _states, _doubles),
    "solver_new": (Status, InstanceHandle, POINTER(SolverHandle)),
    "solver_clone": (Status, SolverHandle, POINTER(SolverHandle)),
    "solver_free": (None, SolverHandle),
    "solver_tune": (Status, SolverHandle),
    "solver_relax": (Status, SolverHandle),
    "solver_search": (Status, SolverHandle, c_int32),
    "solver_solve": (Status, SolverHandle),
    "solver_cut": (Status, SolverHandle, _doubles, _doubles, _doubles),
    "solver_set_bound": (Status, SolverHandle, c_int32),
    "solver_set_block_size": (Status, SolverHandle, c_size_t),
    "solver_set_t": (Status, SolverHandle, c_double),
    "solver_set_method": (Status, SolverHandle, c_int32),
    "solver_set_tolerance": (Status, SolverHandle, c_double),
    "solver_set_lower": (Status, SolverHandle, c_double),
    "solver_set_state": (Status, SolverHandle, _states),
    "solver_set_start": (Status, SolverHandle, _doubles),
    "solver_set_incumbent": (Status, SolverHandle, _sizes),
    "solver_set_heuristics": (Status, SolverHandle, c_int32),
    "solver_set_time_limit": (Status, SolverHandle, c_double),
    "solver_set_iteration_limit": (Status, SolverHandle, c_uint64),
    "solver_set_node_limit": (Status, SolverHandle, c_uint64),
    "solver_set_threads": (Status, SolverHandle, c_size_t),
    "solver_set_seed": (Status, SolverHandle, c_uint64),
    "solver_set_progress": (Status, SolverHandle, Callback, c_void_p),
    "solver_set_log": (Status, SolverHandle, LogCallback, c_void_p),
    "solver_add_row": (Status, SolverHandle, c_size_t, _sizes, _doubles, c_double, c_double),
    "solver_add_conflicts": (Status, SolverHandle, c_size_t, _sizes),
    "solver_add_candidate_row": (Status, SolverHandle, c_size_t, _sizes, _doubles, c_double, c_double),
    "solver_add_candidate_conflicts": (Status, SolverHandle, c_size_t, _sizes),
    "solver_set_base_spacing": (Status, SolverHandle, c_size_t, _doubles, c_double),
    "solver_set_spacing": (Status, SolverHandle, c_size_t, _doubles, c_double),
    "solver_clear_constraints": (Status, SolverHandle),
    "solver_set_tuning": (Status, SolverHandle, _doubles, c_size_t),
    "solver_outcome": (c_int32, SolverHandle),
    "solver_reason": (c_char_p, SolverHandle),
    "solver_efficiency": (c_double, SolverHandle),
    "solver_branch": (Status, SolverHandle, _sizes),
    "solver_upper": (c_double, SolverHandle),
    "solver_lower": (c_double, SolverHandle),
    "solver_evaluations": (c_uint64, SolverHandle),
    "solver_nodes": (c_uint64, SolverHandle),
    "solver_point": (Status, SolverHandle, _doubles),
    "solver_subset": (Status, SolverHandle, _sizes),
    "solver_subset_size": (c_size_t, SolverHandle),
    "solver_children": (Status, SolverHandle, _doubles, _doubles),
    "solver_warm": (Status, SolverHandle, POINTER(WarmHandle)),
    "solver_set_warm": (Status, SolverHandle, WarmHandle),
    "warm_bytes": (c_size_t, WarmHandle),
    "warm_free": (None, WarmHandle),
    "solver_state": (Status, SolverHandle, _states),
    "solver_tuning": (Status, SolverHandle, _doubles, c_size_t, _sizes),
    "solver_bound_name": (c_char_p, SolverHandle),
    "solver_guarantees": (Status, SolverHandle, _doubles, _doubles, _doubles, _doubles),
    "solver_open_nodes": (c_size_t, SolverHandle),
    "solver_open_node": (Status, SolverHandle, c_size_t, _states, _doubles),
}


def _check(status: Any, _function: Any, _arguments: Any) -> Any:
    if status.value:
        raise error_for(ErrorCode(status.value), lib.augfact_last_error().decode())


def _load() -> ctypes.CDLL:
    name = {"darwin": "libaugfact.dylib", "win32": "augfact.dll"}.get(sys.platform, "libaugfact.so")
    path = os.environ.get("AUGFACT_LIBRARY") or str(Path(__file__).with_name(name))
    try:
        library = ctypes.CDLL(path)
        for name, (result, *arguments) in SIGNATURES.items():
            function = getattr(library, f"augfact_{name}")
            function.restype, function.argtypes = result, arguments
            if result is Status:
                function.errcheck = _check
    except (OSError, AttributeError) as error:
        advice = "install the package with pip, or set AUGFACT_LIBRARY to the shared library"
        raise ImportError(f"cannot load {path} ({error}): {advice}") from error
    return library


lib = _load()
