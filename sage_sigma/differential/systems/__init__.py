"""
Coupled systems of differential equations and of recurrences.

A change of basis first removes the poles in the small parameter that would grow from step to step
(``gauges``). The orders of the components then satisfy one larger system that is free of the
parameter and block-triangular (``orders``). Its solution is unrolled (``moments``), or found in
closed form one block after the other (``blocks``, ``recurrences``).
"""
