"""The types of python-flint that other packages compute with. They import them from here."""

# ruff: noqa: F401
from flint import (
    acb,
    acb_poly,
    arb,
    arb_mat,
    arb_poly,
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
    nmod_poly,
)
