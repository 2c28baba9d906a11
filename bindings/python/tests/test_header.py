"""The ctypes declarations against the header."""

import ctypes
import re

import augfact
from augfact import _library
from augfact._codes import IndexKind
from header import CONSTANTS, FUNCTIONS
from support import ROOT

TYPES = {
    "void": None,
    "void*": ctypes.c_void_p,
    "char*": ctypes.c_char_p,
    "double": ctypes.c_double,
    "size_t": ctypes.c_size_t,
    "int8_t": ctypes.c_int8,
    "int32_t": ctypes.c_int32,
    "uint64_t": ctypes.c_uint64,
    "augfact_error": ctypes.c_int32,
    "augfact_instance*": _library.InstanceHandle,
    "augfact_model*": _library.ModelHandle,
    "augfact_warm*": _library.WarmHandle,
    "augfact_solver*": _library.SolverHandle,
}


def ctype(spelling):
    if isinstance(spelling, tuple):
        return ctypes.CFUNCTYPE(*map(ctype, spelling))
    return TYPES[spelling] if spelling in TYPES else ctypes.POINTER(ctype(spelling.removesuffix("*")))


def test_every_function_has_the_headers_signature():
    declared = {f"augfact_{name}": signature for name, signature in _library.SIGNATURES.items()}
    assert declared == {
        name: (_library.Status if result == "augfact_error" else ctype(result), *map(ctype, arguments))
        for name, (result, *arguments) in FUNCTIONS.items()
    }


def test_every_constant_has_the_headers_value():
    kinds = {
        "": augfact.State,
        "BOUND_": augfact.Bound,
        "KERNEL_": augfact.Kernel,
        "CRITERION_": augfact.Criterion,
        "INDEX_": IndexKind,
        "METHOD_": augfact.Method,
        "SEARCH_": augfact.Search,
        "OUTCOME_": augfact.Outcome,
        "ERROR_": augfact.ErrorCode,
    }
    ours = {prefix + member.name: member.value for prefix, kind in kinds.items() for member in kind}
    limits = {name: getattr(augfact, name) for name in augfact.__all__ if name.startswith("MAX_")}
    assert ours | limits | {"OK": 0} == CONSTANTS


def setters(prefix):
    return {name.removeprefix(prefix) for name in FUNCTIONS if name.startswith(prefix)}


def test_every_setter_is_an_option_or_a_keyword():
    assert setters("augfact_solver_set_") - set(augfact.Options.__annotations__) == {"base_spacing"}
    assert setters("augfact_model_set_") - set(augfact.Roles.__annotations__) == {"candidates"}


def test_the_version_is_the_crates():
    assert augfact.__version__ == re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.M)[1]
