"""The adjustable limits past which sage_sigma raises ``LimitError``."""

from __future__ import annotations

from dataclasses import dataclass

from .errors import LimitError


@dataclass(slots=True)
class Limits:
    """
    Bounds on the size of the input. To change one, assign to the instance ``limits``.

    EXAMPLES::

        sage: from sage_sigma.limits import limits
        sage: limits.nesting
        150
    """

    nesting: int = 150
    """Depth of brackets and of stacked powers in a text."""

    token_length: int = 10**6
    """Characters in one number or name."""

    file_size: int = 10**12
    """Bytes in a file of expressions, after unpacking."""

    exponent: int = 10**6
    """Absolute value of a numeric exponent, or of a number in a symbolic one."""

    degree: int = 10**4
    """Exponent of a sum of terms or of an integer variable, in the input of a solver."""

    weight: int = 1000
    """Index of an S-sum or order of a special function, in the input of a solver."""

    integer_bits: int = 10**7
    """Estimated size of a number made by a power, a binomial or an S-sum."""

    factorial_argument: int = 10**5
    """Number of factors in an evaluated factorial, Gamma, binomial or Pochhammer symbol."""

    evaluated_terms: int = 10**6
    """Terms taken one by one to evaluate a sum or product with integer bounds."""

    shift_distance: int = 10**5
    """Integer distance between related poles, or in the argument of a product or sum."""

    residue_classes: int = 24
    """Residue classes into which one integer variable is split."""

    cases: int = 400
    """Parts of a domain that are examined apart; the answer claims nothing on the rest."""

    expansion_order: int = 100
    """Orders of one Laurent expansion."""

    basis_shuffles: int = 4000
    """Work for the algebraic basis past which ``evaluate_multi_sum`` leaves S-sums linear."""

    recurrence_order: int = 60
    """Order up to which a recurrence for a definite sum is sought."""

    def check(self, field: str, size: int, subject: str) -> None:
        """
        Raise ``LimitError``, naming ``subject``, if ``size`` is above the limit ``field``.

        EXAMPLES::

            sage: from sage_sigma.limits import limits
            sage: limits.check("nesting", 1000, "the depth")
            Traceback (most recent call last):
            ...
            LimitError: the depth exceeds limits.nesting = 150
        """
        bound = getattr(self, field)
        if size > bound:
            raise LimitError(f"{subject} exceeds limits.{field} = {bound}")


limits = Limits()
