"""The types of python-flint that other packages compute with. They import them from here."""

from flint import (
    arb,
    arb_mat,
    ctx,
    fmpq,
    fmpq_mat,
    fmpq_mpoly,
    fmpq_mpoly_ctx,
    fmpq_poly,
    fmpz,
    fmpz_poly,
    nmod,
    nmod_mat,
    nmod_mpoly_ctx,
    nmod_poly,
)

__all__ = [
    "arb",
    "arb_mat",
    "ctx",
    "fmpq",
    "fmpq_mat",
    "fmpq_mpoly",
    "fmpq_mpoly_ctx",
    "fmpq_poly",
    "fmpz",
    "fmpz_poly",
    "nmod",
    "nmod_mat",
    "nmod_mpoly_ctx",
    "nmod_poly",
]
