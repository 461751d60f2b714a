"""The two kinds of input, a claim file and a typed PDE, and what the new file says of each."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

from peakonsym._errors import InputError
from peakonsym.finding.failure import NotFoundError
from peakonsym.finding.gaps import search_in_gaps
from peakonsym.finding.lattice import Lattice
from peakonsym.finding.search import Proposal, search
from peakonsym.pde.as_claims import TYPICAL_SIZE, as_claims
from peakonsym.pde.odes import derive_odes
from peakonsym.pde.parse import read_pde


def proposal_for_file(
    text: str, file: str, n: int | str | None, progress: Callable[[str], None]
) -> Proposal:
    lattice = Lattice(text, file)
    if n is None and lattice.uses_size:
        n, *more = lattice.setting.sizes
        if more or not lattice.has_size:
            raise InputError("N is missing: give the size, as in -n 3, or -n all")
    return _introduced(search(lattice, n, progress), f"the ODEs in {PurePath(file).name}")


def proposal_for_pde(
    text: str,
    n: int | str | None,
    shared: bool,
    layout: str | None,
    progress: Callable[[str], None],
) -> Proposal:
    if n == "all" and layout is not None:
        raise InputError("under -n all two components alternate, so leave out --layout")
    size = TYPICAL_SIZE if isinstance(n, str) else n
    odes = derive_odes(read_pde(text), size, layout=layout, shared=shared)
    lattice = Lattice(as_claims(odes, every_n=n == "all"))
    size_asked = n if isinstance(n, str) else len(odes.layout)
    if not odes.pde.momentum.is_linear:
        proposal = search(lattice, size_asked, progress, prefer_inverted=True)
    elif isinstance(size_asked, int):
        proposal = search_in_gaps(lattice, size_asked, progress)
    else:
        search_in_gaps(lattice, 3, progress)
        raise NotFoundError(
            "no pattern was recognised, as none is sought for piecewise linear waves. The search "
            "found a solution at N = 3, which `-n 3` writes and checks"
        )
    if n != "all":
        names = "x, m, n" if len(odes.forms) > 1 else "x, m"
        proposal = replace(proposal, draft=replace(proposal.draft, names=names))
    sites = ", with shared sites" if shared else ""
    if len(odes.rates) > 1:
        sites = f", in the layout {'uvuv...' if n == 'all' else odes.layout}"
    return _introduced(proposal, f"the peakon ODEs of {odes.pde.text}{sites}")


def _introduced(proposal: Proposal, system: str) -> Proposal:
    """The file starts with what it solves, and its remarks end with the count of constants."""
    ranks, stride = proposal.ranks, proposal.stride
    sizes = ", ".join(map(str, ranks))
    where = f" at N = {sizes}" if len(ranks) > 1 else ""
    remarks = (
        f"A closed form for {system}, found by peakonsym derive.",
        *[f"This covers only every other size: the system is taken with {stride} for its N."]
        * (stride != "N"),
        *proposal.draft.remarks,
        f"The Jacobian of the unknowns by the constants has the rank "
        f"{', '.join(map(str, ranks.values()))}{where}, so there are as many independent "
        "constants as unknowns.",
    )
    return replace(proposal, draft=replace(proposal.draft, remarks=remarks))
