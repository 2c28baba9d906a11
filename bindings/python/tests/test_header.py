"""The ctypes declarations against the header."""

import ctypes
import re

import augfact
from augfact import _library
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
        "METHOD_": augfact.Method,
        "SEARCH_": augfact.Search,
        "OUTCOME_": augfact.Outcome,
        "ERROR_": augfact.ErrorCode,
    }
    ours = {prefix + member.name: member.value for prefix, kind in kinds.items() for member in kind}
    assert ours | {"OK": 0, "MAX_N": augfact.MAX_N, "MAX_CANDIDATES": augfact.MAX_CANDIDATES} == CONSTANTS


def test_every_setter_is_an_option():
    setters = {name.removeprefix("augfact_solver_set_") for name in FUNCTIONS if "_set_" in name}
    assert setters <= set(augfact.Options.__annotations__)


def test_the_version_is_the_crates():
    assert augfact.__version__ == re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.M)[1]
