"""
Laurent expansion in a small parameter.

``laurent`` expands one element, ``expander`` runs the spiral on series, and ``uniformity`` decides
whether that may be done under an infinite sum.
"""
