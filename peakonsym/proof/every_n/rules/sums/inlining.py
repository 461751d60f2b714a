"""Write out a system's definitions inside a formula."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import Expr

from peakonsym.expressions.trees import Series, fresh_index, parts_of, rebuilt, series, substitute
from peakonsym.proof.every_n.rules.sums.regions import Unproved
from peakonsym.proof.every_n.rules.sums.sum_system import SumSystem


def inline(system: SumSystem, node: Any, wanted: Callable[[Expr], bool], depth: int = 0) -> Any:
    """Write out each use of a definition for which `wanted` is true."""
    if depth > len(system.definitions):
        raise Unproved("a definition is recursive")
    if isinstance(node, Series):
        term, bound, *ends = parts_of(node)
        # A definition's body may mention N or a constant, which this index must not capture.
        name = fresh_index(bound, {sympy.Symbol("N"), *system.named.values()})
        term = term if name == bound else substitute(term, {bound: name})
        return series(node.func, inline(system, term, wanted, depth), name, *ends)
    if node.func in system.definitions and node.func not in system.domains and wanted(node):
        definition = system.definitions[node.func]
        body = substitute(definition.expr, dict(zip(definition.variables, node.args, strict=True)))
        return inline(system, body, wanted, depth + 1)
    return rebuilt(node, lambda part: inline(system, part, wanted, depth))
