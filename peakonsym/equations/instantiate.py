"""Put numbers into a statement with symbolic indices."""

from collections.abc import Callable, Mapping, Sequence

import sympy
from sympy import Expr, FunctionClass, Lambda, Symbol
from sympy.core.function import AppliedUndef


class Instantiator:
    """Turns a formula at a symbolic site into the formula at one given site.

    It chooses the branch of each case distinction, writes out sums and products over indices, and
    replaces each named function by its definition. A function that has none, such as a subset sum,
    is passed to `atom_value`. Branches that are not chosen are never visited, and each function
    value is worked out once.
    """

    def __init__(
        self,
        known: Mapping[Symbol, Expr],
        definitions: Mapping[FunctionClass, Lambda],
        atom_value: Callable[[Expr], Expr],
    ) -> None:
        self._known, self._definitions, self._atom_value = dict(known), definitions, atom_value
        self._atoms: dict[tuple[FunctionClass, tuple[Expr, ...]], Expr] = {}

    def __call__(self, expression: Expr, indices: Mapping[Symbol, int] | None = None) -> Expr:
        numbers = {index: sympy.Integer(value) for index, value in (indices or {}).items()}
        return self._visit(expression, self._known | numbers)

    def apply(self, definition: Lambda, arguments: Sequence[Expr]) -> Expr:
        bound = dict(zip(definition.variables, arguments, strict=True))
        return self._visit(definition.expr, self._known | bound)

    def _visit(self, node: Expr, values: dict[Symbol, Expr]) -> Expr:
        if not node.args:
            return values.get(node, node)
        if isinstance(node, sympy.Piecewise):
            for branch, condition in node.args:
                truth = self._visit(condition, values)
                if truth is sympy.true:
                    return self._visit(branch, values)
                if truth is not sympy.false:
                    break
        if isinstance(node, sympy.Sum | sympy.Product):
            ((index, *ends),) = node.limits
            low, high = (int(self._visit(end, values)) for end in ends)
            places = map(sympy.Integer, range(low, high + 1))
            terms = (self._visit(node.function, values | {index: place}) for place in places)
            return (sympy.Add if isinstance(node, sympy.Sum) else sympy.Mul)(*terms)
        arguments = tuple(self._visit(argument, values) for argument in node.args)
        if isinstance(node, AppliedUndef):
            return self._atom(node.func, arguments)
        return node if arguments == node.args else node.func(*arguments)

    def _atom(self, head: FunctionClass, arguments: tuple[Expr, ...]) -> Expr:
        if (head, arguments) not in self._atoms:
            if head in self._definitions:
                value = self.apply(self._definitions[head], arguments)
            else:
                value = self._atom_value(head(*arguments))
            self._atoms[head, arguments] = value
        return self._atoms[head, arguments]
