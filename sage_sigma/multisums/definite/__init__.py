"""
Sums whose summand holds a parameter of their bound, closed by creative telescoping.

The words of such a sum satisfy a first-order system in the parameter (``word_systems``), which
``closing`` solves. What has no closed form stays pending, and ``holonomic`` sums over it.
"""
