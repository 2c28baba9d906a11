"""Keeps what each node hands down, until its children have been visited."""

from dataclasses import dataclass
from typing import Any

from .._warm import Warm

# SCIP does not say when it drops a node unvisited. Past this, the oldest go, and their children start cold.
_MOST_BYTES = 256 << 20
_BYTES_OF_AN_ENTRY = 500


@dataclass
class Inheritance:
    warm: Warm
    upper: float
    children_left: int = 2


class WarmStarts:
    def __init__(self) -> None:
        self._by_node: dict[int, Inheritance] = {}
        self._bytes = 0

    def keep(self, number: int, inheritance: Inheritance) -> None:
        self._drop(number)
        self._by_node[number] = inheritance
        self._bytes += inheritance.warm.nbytes + _BYTES_OF_AN_ENTRY
        while self._bytes > _MOST_BYTES:
            self._drop(next(iter(self._by_node)))

    def take(self, node: Any) -> Inheritance | None:
        """The node's own, if it has been bounded before, or else that of its nearest ancestor that has one."""
        generations = 0
        while node is not None and node.getNumber() not in self._by_node:
            node = node.getParent()
            generations += 1
        if node is None:
            return None
        inheritance = self._by_node[node.getNumber()]
        if generations == 1:
            inheritance.children_left -= 1
            if inheritance.children_left == 0:
                self._drop(node.getNumber())
        return inheritance

    def _drop(self, number: int) -> None:
        if (inheritance := self._by_node.pop(number, None)) is not None:
            self._bytes -= inheritance.warm.nbytes + _BYTES_OF_AN_ENTRY
