"""Prove the closed form for one train by exact substitution into all its ODEs, with no lemmas."""

from peakonsym.algebra.rational import Derivation, Field
from peakonsym.equations.odes import required_rates
from peakonsym.equations.train import Train
from peakonsym.proof.verdict import ODE_CONDITIONS, Verdict


def prove_by_expansion(train: Train) -> Verdict:
    field = Field(train.symbols)
    dt = Derivation(field, {residue: field(rate) for residue, rate in train.flow.items()})
    sites = [
        (field(train.written_out(site.position)), field(train.written_out(site.amplitude)))
        for site in train.sites
    ]
    rates = required_rates(train.equation, train.layout, sites, field.number)
    holds = all(
        dt(value) / value == rate
        for site, required in zip(sites, rates, strict=True)
        for value, rate in zip(site, required, strict=True)
    )
    return Verdict(
        name=train.name,
        equation=train.equation.name,
        n=train.n,
        verdict="proved" if holds else "undecided",
        rests_on=("exact substitution",),
        conditions=ODE_CONDITIONS,
    )
