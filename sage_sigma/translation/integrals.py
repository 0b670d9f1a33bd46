"""An expression with a multi-sum in place of each integral."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import RationalFunction
from ..differential.integrals.beta import beta_sums
from ..differential.integrals.convergence import PowerCounting, convergent
from ..differential.integrals.indices import IndexScope, slope
from ..differential.integrals.integrands import Integrand, Refusal, SumRange, constant_of
from ..errors import UnsupportedError
from ..multisums.regions import Assumption
from ..notation.integrals import Integral, has_integral, with_operands, with_own_integrals
from ..notation.quantifiers import quantifier_of, substitute
from .integrands import IntegrandTranslator, index_symbols
from .parameters import Domain, Expansion
from .workspace import Workspace


class IntegralRewriter:
    """
    Rewrites on a domain. What that needs of the parameters collects in ``scope.required``, and of
    the generic symbols in ``assumptions``.
    """

    def __init__(
        self,
        workspace: Workspace,
        domain: Domain,
        expansion: Expansion | None,
        regularize: bool = False,
    ) -> None:
        self.workspace, self.regularize = workspace, regularize
        self.small = expansion and workspace.reader.generic_slot(expansion.symbol)
        constraints = [*map(RationalFunction.of_form, domain.constraints)]
        self.scope = IndexScope(len(domain.parameters), constraints)
        self.assumptions: list[Assumption] = []

    @property
    def required(self) -> list[Form]:
        """The forms in the parameters that must not be negative."""
        slots = range(self.scope.parameters)
        forms = [
            Form.of([int(slope(form, i)) for i in slots], constant_of(form).as_integer() or 0)
            for form in self.scope.required
        ]
        return [form.floor_divide(form.content) for form in forms]

    def rewritten(self, expression: Expression) -> Expression:
        return self._walk(with_own_integrals(expression), self.scope)

    def _walk(self, expr: Expression, scope: IndexScope) -> Expression:
        if not has_integral(expr):
            return expr
        if (quantifier := quantifier_of(expr)) is None:
            return with_operands(expr, [self._walk(operand, scope) for operand in expr.operands()])
        if quantifier is Integral:
            translator = IntegrandTranslator(self.workspace, expr)
            try:
                return self.integrated(translator, translator.terms(scope), scope)
            except Refusal as refusal:
                raise translator.error(refusal) from None
        body, index, lower, upper = expr.operands()
        first, last = map(IntegrandTranslator(self.workspace, lower).linear, (lower, upper))
        if first is None:
            raise UnsupportedError(f"the bound {lower} of a sum over integrals is not linear")
        slot = scope.new_index(Integrand(()))
        symbol = index_symbols(self.workspace)[slot]
        inner = replace(scope, outer=[*scope.outer, SumRange(slot, first, last)])
        return quantifier(
            self._walk(substitute(body, {index: symbol}), inner), symbol, lower, upper
        )

    def tested(self, terms: Sequence[Integrand], scope: IndexScope) -> PowerCounting:
        """The test of convergence, whose conditions are kept."""
        test = convergent(terms, scope, self.small, self.regularize)
        self.scope.required[:] = test.scope.required
        self.assumptions += test.assumptions
        return test

    def integrated(
        self, translator: IntegrandTranslator, terms: Sequence[Integrand], scope: IndexScope
    ) -> Expression:
        return translator.write_sums(beta_sums(self.tested(terms, scope).terms, scope))
