"""What can be known of a formula only through the definitions of its names.

A derivative of something that cannot vary is refused: it would be 0 for no better reason than that
a function was declared as a constant. Bars, commutators and a superscript T have their meaning for
matrices only if what they are put on is a matrix.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from peakonsym.claims.latex.formulas import rewriting
from peakonsym.claims.latex.formulas.derivatives import T, X
from peakonsym.claims.latex.formulas.linear_forms import ZERO
from peakonsym.claims.latex.formulas.names import Names
from peakonsym.claims.latex.formulas.time_dependence import moves
from peakonsym.language import syntax
from peakonsym.language.places import ReadError, ambiguous
from peakonsym.language.printing import show
from peakonsym.language.records import Definition, Key, key_of
from peakonsym.language.syntax import Call, Name, Node, Relation, call

_KEEPS_SHAPE = ("dt", "dx", "partial", "at", "transpose", "[,]", "[]_")
_MATRIX = ("", -1)  # stands for a matrix that is written out


def _spread(roots: Iterable[Key], users: dict[Key, set[Key]]) -> set[Key]:
    """The names that use one of the roots, however indirectly, and the roots themselves."""
    found = set(roots)
    pending = list(found)
    while pending:
        new = users.get(pending.pop(), set()) - found
        found |= new
        pending += new
    return found


def _users(
    definitions: Iterable[Definition], uses: Callable[[Definition], Iterable[Key]]
) -> dict[Key, set[Key]]:
    users: dict[Key, set[Key]] = {}
    for case in definitions:
        for key in uses(case) if not case.order else ():
            users.setdefault(key, set()).add(case.key)
    return users


def _free_keys(case: Definition) -> Iterator[Key]:
    own = frozenset({*case.variables, *case.arguments}) - {"t"}
    return map(key_of, syntax.free_names(case.body, own))


def _shaping(node: Node) -> Iterator[Key]:
    """The names that make a tree a matrix if one of them is."""
    match node:
        case syntax.Matrix("") | syntax.Indexed("matrix") | Call(Name("identity", ())):
            yield _MATRIX
        case Call(Name(function, ()), arguments) if function in _KEEPS_SHAPE:
            yield from _shaping(arguments[0])
        case Name() | Call():
            yield key_of(node.function if isinstance(node, Call) else node)
        case syntax.Power(part) | syntax.Indexed("sum" | "prod", part) | syntax.Branch(part):
            yield from _shaping(part)
        case syntax.Add() | syntax.Multiply() | syntax.Negative() | syntax.Cases():
            for part in syntax.children(node):
                yield from _shaping(part)


class Dependence:
    """Knows which names of a scope are matrices, and on what each depends."""

    def __init__(self, names: Names, definitions: Sequence[Definition]) -> None:
        self._names, self._scope = names, names.scope
        self._users = _users(definitions, _free_keys)
        self._matrices = _spread([_MATRIX], _users(definitions, lambda case: _shaping(case.body)))
        self._varying: dict[Key, set[Key]] = {}
        constants = (key for key, each in self._scope.symbols.items() if not each.moves)
        self._with_constants = _spread(constants, self._users)
        moving = (key for key, each in self._scope.symbols.items() if each.kind == "functions")
        self._with_functions = _spread(moving, self._users)
        explicit = _users(definitions, lambda case: self._explicit(case.body))
        self._with_bare_t = _spread([key_of(T)], explicit)
        self._fixed = {  # the arguments on which a function also depends through other names
            (case.key, at): Name(letter)
            for case in definitions
            for at, letter in enumerate(case.arguments)
            if letter != "t" and not self._varying_with(Name(letter)).isdisjoint(_free_keys(case))
        }

    def completed(self, node: Node, arguments: Sequence[str] = ()) -> Node:
        """The tree with its matrix notation resolved. `arguments` are those of a definition."""
        for part in syntax.walk(node):
            if isinstance(part, Call) and part.function.name in ("dt", "dx", "partial"):
                self._check_derivative(part, arguments)
                self._check_partial_in_time(part)
            elif isinstance(part, Call):
                self._check_arguments(part)
            elif isinstance(part, syntax.AtPoint):
                self._check_approach(part)
        return rewriting.rewritten(node, self._resolved)

    def check_signs(self, pair: Relation) -> None:
        """Who writes both dH/dt and ∂H/∂t in one relation means two things by them."""
        names = self._names
        kinds: dict[Node, bool] = {}
        for part in (each for each in syntax.walk(pair) if isinstance(each, Call)):
            is_partial = part.place in names.partials
            is_marked = part.function == Name("dx") and (is_partial or part.place in names.totals)
            if part.function == Name("dt") or is_marked:
                operand = part.arguments[0]
                name = operand.function if isinstance(operand, Call) else operand
                is_defined = isinstance(name, Name) and key_of(name) not in self._scope.symbols
                is_defined &= name not in (Name("dt"), Name("dx"))
                if is_defined and kinds.setdefault(part, is_partial) != is_partial:
                    raise _two_derivatives(part)

    def _check_partial_in_time(self, derivative: Call) -> None:
        """Of t*y(t), ∂/∂t may see only the explicit t, unless another variable explains the ∂."""
        if derivative.function != Name("dt") or derivative.place not in self._names.partials:
            return
        (operand,) = derivative.arguments
        keys = set(map(key_of, syntax.free_names(operand)))
        if isinstance(operand, Call) and key_of(operand.function) in self._names.functions:
            if any(moves(each, self._names, by_t=False) for each in operand.arguments):
                raise _two_derivatives(derivative)
            if T in operand.arguments:
                return  # its list of arguments says what is held fixed
        for variable in {X, *self._names.independent}:
            is_fixed = isinstance(variable, Name) and not moves(variable, self._names)
            if isinstance(variable, Name) and is_fixed and keys & self._varying_with(variable):
                return
        if keys & self._with_functions and self._with_bare_t & set(self._explicit(operand)):
            raise _two_derivatives(derivative)

    def _explicit(self, node: Node) -> Iterator[Key]:
        """The names of a tree, without the t of a value such as y(t)."""
        if isinstance(node, Name):
            yield key_of(node)
        is_value = isinstance(node, Call) and self._names.knows(key_of(node.function))
        for child in syntax.children(node):
            if not (is_value and child == T):
                yield from self._explicit(child)

    def _check_arguments(self, value: Call) -> None:
        """After S = z^2 and R(z) = S + 1, the 2 of R(2) would not reach the z in S."""
        for at, given in enumerate(value.arguments):
            if (letter := self._fixed.get((key_of(value.function), at), given)) != given:
                message = (
                    f"cannot put a value for {show(letter)} in {value.function.name}, whose "
                    f"definition has a name that depends on {show(letter)}; give that name "
                    "its argument"
                )
                raise ReadError(message, value.place)

    def _check_approach(self, value: syntax.AtPoint) -> None:
        """The limit of a constant is refused, as its derivative is."""
        variable, keys = value.approach.variable, set(map(key_of, syntax.free_names(value.body)))
        is_known = all(key[0] in self._names.counts for key in _operands(value.body))
        if keys and is_known and keys.isdisjoint(self._varying_with(variable)):
            message = f"nothing in {show(value.body)} depends on {show(variable)}"
            advice = "give a function its arguments where it is defined or declared"
            raise ReadError(f"{message}, so it has no {value.operator}; {advice}", value.place)

    def _is_matrix(self, node: Node) -> bool:
        return not self._matrices.isdisjoint(_shaping(node))

    def _resolved(self, node: Node) -> Node:
        match node:
            case Call(Name("abs", ()), (inside,)) if self._is_matrix(inside):
                return call("det", inside, place=node.place)
            case syntax.Power(base, Name("T", ())) if self._is_matrix(base):
                if (key := ("T", 0)) in self._matrices or not self._names.knows(key):
                    return call("transpose", base, place=node.place)
            case Call(Name("[,]"), (first, second)):
                if not (self._is_matrix(first) and self._is_matrix(second)):
                    self._scope.check(syntax.add([first, second]), frozenset(self._names.indices))
                    raise ReadError(
                        "[A, B] can be read only as a commutator of matrices", node.place
                    )
                back = syntax.Negative(syntax.multiply([second, first]), place=node.place)
                return rewriting.bounded(syntax.add([syntax.multiply([first, second]), back]))
            case Call(Name("entry", ()), (inside, *indices)) if not self._is_matrix(inside):
                if isinstance(inside, Name):
                    raise self._scope.unknown(replace(inside, indices=tuple(indices)))
                raise ReadError("only a matrix has entries, and this is none", node.place)
            case syntax.Add(terms) if not all(map(self._is_matrix, terms)):
                return self._with_unit_matrix(node)
            case Call(Name("[]_"), (body, Name() as variable, value)):
                return self._evaluated(body, variable, value)
            case Call(Name("dx", ()), (inside,)) if self._is_positive(X):
                return call("partial", inside, X, place=node.place)
            case Name(name, sets) if sets and self._takes_sets(node):
                return Call(Name(name, place=node.place), sets, place=node.place)
        return node

    def _with_unit_matrix(self, total: syntax.Add) -> Node:
        """In M - z, the scalar stands for its multiple of the unit matrix, which is M^0."""
        unsigned = (t.operand if isinstance(t, syntax.Negative) else t for t in total.terms)
        whole = (t for t in unsigned if isinstance(t, Name | Call | syntax.Matrix))
        if (matrix := next(filter(self._is_matrix, whole), None)) is None:
            return total
        unit = syntax.Power(matrix, ZERO, place=matrix.place)

        def as_matrix(term: Node) -> Node:
            if isinstance(term, syntax.Negative):
                return replace(term, operand=as_matrix(term.operand))
            return term if self._is_matrix(term) else syntax.multiply([term, unit])

        return rewriting.bounded(syntax.add([as_matrix(term) for term in total.terms]))

    def _evaluated(self, body: Node, variable: Name, value: Node) -> Node:
        """The body at a value of a variable, which it must show wherever it depends on it."""
        hidden = self._varying_with(variable) - {key_of(variable)}
        used = set(map(key_of, syntax.free_names(body)))
        if used & (hidden | {("dx", 0), ("partial", 0)}) or key_of(variable) not in used:
            message = (
                f"cannot put a value for {variable.name} here; give each function its argument"
            )
            raise ReadError(message, variable.place)
        return rewriting.bounded(rewriting.substituted(body, {variable.name: value}))

    def _is_positive(self, name: Name) -> bool:
        declared = self._scope.symbols.get(key_of(name))
        return declared is not None and declared.kind == "symbols"

    def _takes_sets(self, name: Name) -> bool:
        """Whether this is Ψ_I, for a function of sets."""
        if self._scope.knows(key_of(name)):
            return False
        parameters = self._names.functions.get((name.name, 0), ())
        count = len(parameters) if all(each.isupper() for each in parameters) else 0
        return len(name.indices) == self._names.set_functions.get(name.name, count)

    def _check_derivative(self, derivative: Call, arguments: Sequence[str]) -> None:
        operand, *given = derivative.arguments
        variable = given[0] if given else T if derivative.function.name == "dt" else X
        if derivative.function.indices or not isinstance(variable, Name):
            return
        if variable != T and self._names.depends_on_time(key_of(variable)):
            return  # a Hamiltonian may well be free of one of the variables
        keys = set(map(key_of, syntax.free_names(operand)))
        if keys & (self._varying_with(variable) | {(each, 0) for each in arguments}):
            return
        if any(key[0] not in self._names.counts for key in _operands(operand)):
            return  # a name is unknown, which is the error to report
        if variable == T and not keys & self._with_constants:
            return  # such as an eigenvalue, which is known to be constant
        kind = {T: "under `functions:`", X: "under `fields:`"}.get(variable, "as a definition")
        message = (
            f"nothing in {show(operand)} depends on {show(variable)}, so the derivative is 0; "
            f"a name that varies must be given {kind}, and not as a constant"
        )
        raise ReadError(message, derivative.place)

    def _varying_with(self, variable: Name) -> set[Key]:
        if (key := key_of(variable)) not in self._varying:
            given = (*self._scope.builtins, *self._scope.symbols)
            roots = [each for each in given if variable == T and self._names.depends_on_time(each)]
            roots += [
                k
                for k, each in self._scope.symbols.items()
                if variable == X and each.kind == "fields"
            ]
            roots += (
                self._scope.builtins
                if key in self._scope.builtins and variable not in (T, X)
                else ()
            )
            self._varying[key] = _spread([key, *roots], self._users)
        return self._varying[key]


def _two_derivatives(derivative: Call) -> ReadError:
    variable, operand = derivative.function.name[1], show(derivative.arguments[0])
    readings = f"the total derivative of {operand}", f"that by its explicit {variable} alone"
    advice = f"Write d/d{variable} for the first, and write the second out."
    return ambiguous(*readings, advice, derivative.place)


def _operands(node: Node) -> set[Key]:
    """The free names of a tree, without its indices and the names of the functions it calls."""
    parts = list(syntax.walk(node))
    others = [part.function for part in parts if isinstance(part, Call)]
    others += [
        n for p in parts if isinstance(p, Name) for i in p.indices for n in syntax.free_names(i)
    ]
    return set(map(key_of, syntax.free_names(node))) - {*map(key_of, others), ("pi", 0)}
