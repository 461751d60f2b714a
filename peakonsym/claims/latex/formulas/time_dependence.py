"""Tell functions of time from constants, and a time in brackets from a factor."""

from peakonsym.claims.latex.formulas.names import Names
from peakonsym.language import syntax
from peakonsym.language.functions import FUNCTIONS
from peakonsym.language.records import key_of
from peakonsym.language.syntax import Call, Name, Node


def moves(node: Node, names: Names, by_t: bool = True) -> bool:
    """Whether a tree depends on time. Without `by_t`, t itself does not count."""
    keys = {key_of(name) for name in syntax.free_names(node) if by_t or name != Name("t")}
    return any(map(names.depends_on_time, keys))


def varies(node: Node, names: Names) -> bool:
    """Whether a tree depends on time or on x."""
    return moves(node, names) or syntax.mentions(node, "x")


def could_be_time(node: Node, names: Names) -> bool:
    """A lone symbol, arithmetic on numbers, or a sum with a multiple of t for a term."""
    others = [name for name in syntax.free_names(node) if name != Name("t")]
    if any(names.depends_on_time(key_of(name)) for name in others):
        return False
    lone = node.operand if isinstance(node, syntax.Negative) else node
    if isinstance(lone, Name):
        return key_of(lone) not in names.builtins or lone == Name("t")
    numeric = all(name.name in FUNCTIONS for name in syntax.free_names(node))
    return numeric or _has_bare_t(node)


def _has_bare_t(node: Node) -> bool:
    """Whether t occurs outside every function."""
    if isinstance(node, Call):
        return False
    return node == Name("t") or any(map(_has_bare_t, syntax.children(node)))
