"""The names in scope in every doctest: Sage's globals and those of sage_sigma."""

from sage_sigma._bootstrap import SAGE_GLOBALS

if SAGE_GLOBALS == "sage.all":
    from sage.all_cmdline import *  # noqa: F403
else:
    from sage.all__sagemath_repl import *  # noqa: F403
    from sage.all__sagemath_symbolics import *  # noqa: F403

from sage_sigma import *  # noqa: F403
from sage_sigma.errors import *  # noqa: F403
