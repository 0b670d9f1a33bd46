"""The multi-sums for the integrals in an expression, and where the two are equal."""

from __future__ import annotations

from sage.symbolic.expression import Expression

from ..answers.conditions import Conditions
from ..answers.remarks import remarks_of
from ..multisums.domains import Condition
from ..multisums.regions import Region
from ..translation.integrals import IntegralRewriter
from ..translation.parameters import Domain, Expansion
from ..translation.workspace import Workspace, in_workspace


def needs_of(rewriter: IntegralRewriter, domain: Domain) -> tuple[Domain, Conditions]:
    """The part of the domain on which the rewriting holds, and that as conditions on the whole."""
    workspace, region = rewriter.workspace, Region()
    region.assumptions = dict.fromkeys(rewriter.assumptions)
    exceptions = domain.merged([[Condition(-form - 1, ">=")] for form in rewriter.required])
    remarks = remarks_of(region, workspace.writer, workspace.variables)
    return domain.restricted(*rewriter.required), Conditions(domain, exceptions) & remarks


def integrals_as_sums(
    expression: Expression, domain: Domain, expansion: Expansion | None, regularize: bool
) -> tuple[Expression, Domain, Conditions]:
    def work(workspace: Workspace) -> tuple[Expression, Domain, Conditions]:
        rewriter = IntegralRewriter(workspace, domain, expansion, regularize)
        return rewriter.rewritten(expression), *needs_of(rewriter, domain)

    return in_workspace(work, domain.parameters, [expression])
