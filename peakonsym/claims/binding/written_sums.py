"""Write out a sum, a product, or a matrix that is given by its general entry, term by term."""

from sympy import Expr, S

from peakonsym._errors import InputError
from peakonsym.claims.binding import matrices
from peakonsym.claims.binding.binder import Binder
from peakonsym.claims.binding.indexing import Values
from peakonsym.claims.binding.matrices import Value
from peakonsym.language import syntax


def term_by_term(binder: Binder, node: syntax.Indexed, values: Values) -> Value:
    indexer = binder.indexer
    if node.operator in ("sum", "prod"):
        operands = [binder.value(node.body, inner) for inner in indexer.cases(node.ranges, values)]
        return (matrices.add if node.operator == "sum" else matrices.multiply)(operands)
    first, second = node.ranges
    (row,), (column,) = first.indices, second.indices
    if syntax.mentions(second, row) or row == column:
        raise InputError("the rows and the columns need independent ranges")
    rows, columns = ([each[0] for each in indexer.choices(span, values)] for span in node.ranges)

    def entry(i: int, j: int) -> Expr:
        if node.operator == "pf" and i >= j:
            return S.Zero
        return binder.scalar(node.body, {**values, row: rows[i], column: columns[j]})

    if node.operator != "matrix" and len(rows) != len(columns):
        raise InputError("this matrix is not square")
    table = matrices.table(len(rows), len(columns), entry)
    return table if node.operator == "matrix" else matrices.apply(node.operator, table)
