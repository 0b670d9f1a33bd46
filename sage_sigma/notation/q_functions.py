"""The q-analogues, whose entries are in ``families.q``."""

from .families.q import qbinomial, qpochhammer  # noqa: F401
