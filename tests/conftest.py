# Sage 9.5 cannot use an mpmath that was imported before it, as `brute_force` would do.
import sage_sigma  # noqa: F401
