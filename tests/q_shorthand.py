"""A short way to write q-series in tests."""

import re


def spelled(text):
    """``P(a, b; k)`` is a product of q-Pochhammer symbols, and ``[n, k]`` a q-binomial."""
    text = re.sub(r"\[([^]]*)\]", r"qbinomial(\1,q)", text)
    return re.sub(
        r"P\(([^;]*);([^)]*)\)",
        lambda m: "(" + "*".join(f"qpochhammer({x},q,{m[2]})" for x in m[1].split(",")) + ")",
        text,
    )
