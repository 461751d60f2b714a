"""The names and definitions of the sums over subsets in a claim file."""

from collections.abc import Callable, Iterator, Sequence

from sympy import Expr

from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.finding.constants import FreeNames
from peakonsym.finding.kernels import KernelSum


class SumNames:
    """Each label gets a letter of its own where papers do so, and is otherwise a second index.

    That is, Hankel sums are τ[k] or δ[k, n], and those of the Pfaffian kernel U[k], V[k] and so on.
    """

    def __init__(
        self,
        totals: Sequence[KernelSum],
        kernel: Kernel | None,
        names: FreeNames,
        indices: Sequence[str],
    ) -> None:
        self._is_pfaffian, self._indices = kernel is Kernel.PFAFFIAN, indices
        self._subset, self._label = names("I J"), names("n r s l")
        paired = {total.label for total in totals if total.paired}
        plain = {total.label for total in totals} | {label + 1 for label in paired}
        is_fixed = all(label.is_Integer for label in plain)
        self._letters: dict[tuple[Expr | None, bool], str] = {}  # None stands for any label
        if is_fixed and (self._is_pfaffian or len(plain) == 1):
            for labels, wishes in (
                (plain, "U V S Y" if self._is_pfaffian else "tau D S"),
                (paired, "W Z B"),
            ):
                for label in sorted(labels, key=lambda each: (int(each) < 0, abs(int(each)))):
                    self._letters[label, labels is paired] = names(wishes)
        elif totals:
            self._letters[None, False] = names("U V S" if self._is_pfaffian else "delta D S")
            self._letters |= {(None, True): names("W Z B")} if paired else {}

    def member(self, total: KernelSum, spell: Callable[[Expr], str]) -> str:
        if letter := self._letters.get((total.label, total.paired)):
            return f"{letter}[{spell(total.size)}]"
        return f"{self._letters[None, total.paired]}[{spell(total.size)}, {spell(total.label)}]"

    def definitions(self, node: str, weight: str, span: str) -> Iterator[str]:
        (k, i, j), subset, n = self._indices, self._subset, self._label
        y, z = f"{node}[{i}]", f"{node}[{j}]"
        kernel = f"({y} - {z})^2" + f"/({y} + {z})" * self._is_pfaffian
        for (label, is_paired), letter in self._letters.items():
            head = f"{letter}[{k}{f', {n}' * (label is None)}]"
            if is_paired:
                low, high = (self._plain(label, more) for more in (0, 1))
                products = (f"{low % a}*{high % b}" for a, b in ((k, k), (f"{k}+1", f"{k}-1")))
                yield f"{head} := {' - '.join(products)}"
                continue
            own, count = f"{weight}[{i}]", n if label is None else abs(label)
            factor = y if count == 1 else f"{y}^{count}"
            if label != 0:
                own = f"{own}/{factor}" if label is not None and label < 0 else f"{factor}*{own}"
            yield (
                f"{head} := sum(prod({own}, {i} in {subset})"
                f"*prod({kernel}, {i} < {j} in {subset}), "
                f"{subset} in subsets({span}, {k}))"
            )

    def _plain(self, label: Expr | None, more: int) -> str:
        """A plain sum at a label or at the next one, with %s for its size."""
        if label is None:
            return f"{self._letters[None, False]}[%s, {self._label}{'+1' * more}]"
        return f"{self._letters[label + more, False]}[%s]"
