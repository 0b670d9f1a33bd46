"""
From Sage's expressions to trees, and from elements back to a form that people read.

An input is converted once on the way in and once on the way out, in a ``Workspace`` that gives
the user's symbols their slots. The written form follows the physicists' custom: harmonic sums in
the basis of Lyndon words, as in Schneider's survey of 2013, over factored coefficients.

EXAMPLES::

    sage: from sage_sigma.translation.workspace import in_workspace
    sage: n = var('n')
    sage: def there_and_back(workspace):
    ....:     tree = workspace.reader.read(S(1, 1, n + 1))
    ....:     germ = workspace.evaluator.closed(tree, workspace.chart)
    ....:     return workspace.writer.write(germ.element, workspace.variables)
    sage: in_workspace(there_and_back, [n], []).subs(n=2), S(1, 1, 3)
    (85/36, 85/36)
"""
