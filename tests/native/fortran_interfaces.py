"""Compares the Fortran module with the header. Usage: declarations.sh HEADER | fortran_interfaces.py MODULE

Both are reduced to sets of facts about each constant, result and argument, and the sets must be equal.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

NUMBERS = {
    "double": "real(c_double)",
    "size_t": "integer(c_size_t)",
    "int8_t": "integer(c_int8_t)",
    "int32_t": "integer(c_int32_t)",
    "augfact_error": "integer(c_int32_t)",
    "uint64_t": "integer(c_int64_t)",
}
# The abstract interface of the callback that each function takes.
CALLBACKS = {
    "augfact_solver_set_progress": "augfact_progress",
    "augfact_solver_set_log": "augfact_log",
    "augfact_instance_from_function": "augfact_block",
}


def passing(const: str, kind: str, stars: str) -> str:
    """How Fortran must declare a C parameter."""
    if kind == "function":
        return "type(c_funptr), value"
    if kind not in NUMBERS:
        return "type(c_ptr), " + {"*": "value", "**": "intent(inout)"}[stars]
    return NUMBERS[kind] + ", " + ("value" if not stars else "intent(in)" if const else "intent(inout)")


def header_facts(declarations: str) -> Iterator[str]:
    callback = r"(\w+) \(\*(\w+)\)(\(.*?\))"
    for taker, result, _, parameters in re.findall(r"(\w+)\([^(]*?" + callback, declarations):
        declarations += f"{result} {CALLBACKS[taker]}{parameters};\n"
    declarations = re.sub(callback, r"function \2", declarations)
    for name, number in re.findall(r"#define (\w+) (.*)", declarations):
        yield f"{name} = {number}"
    for result, name, parameters in re.findall(r"(.*?) ?(augfact_\w+)\((.*)\);", declarations):
        arguments = re.findall(r"(const )?(\w+) (\**)(\w+)", parameters)
        yield f"{name}({', '.join(argument[3] for argument in arguments)})"
        if result != "void":
            yield f"{name}: {'type(c_ptr)' if '*' in result else NUMBERS[result]} :: {name}"
        for const, kind, stars, argument in arguments:
            yield f"{name}: {passing(const, kind, stars)} :: {argument}"


def module_facts(source: str) -> Iterator[str]:
    source = re.sub(r"&\n *", "", source.split("\ncontains\n")[0])
    yield from re.findall(r"parameter :: (.*)", source)
    for name, arguments, body in re.findall(r"(augfact_\w+)(\([\w, ]*\)) bind\(c\)\n(.*?)\n *end ", source, re.DOTALL):
        yield name + arguments
        for declared, variables in re.findall(r" *(.*) :: (.*)", body):
            # A C signature does not say which pointers are optional or arrays.
            kind = declared.replace(", optional", "")
            for variable in re.sub(r"\(.*?\)", "", variables).split(", "):
                yield f"{name}: {kind} :: {variable}"


def main() -> int:
    wanted, found = set(header_facts(sys.stdin.read())), set(module_facts(Path(sys.argv[1]).read_text()))
    for fact in sorted(wanted ^ found):
        print("only in the header:" if fact in wanted else "only in the module:", fact)
    return int(wanted != found)


if __name__ == "__main__":
    sys.exit(main())
