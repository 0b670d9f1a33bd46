"""
Drives a problem through an engine: ``words`` or ``towers``.

Both read the same tree, and find a formula with the region on which it is proved. ``coverage``
then compares it with the input on the rest of the domain, which gives the answer's conditions.
The ring of words and Karr's towers are the difference rings and fields of Schneider's Sigma.

EXAMPLES::

    sage: from sage_sigma.solvers.words.problem import Problem, Solver
    sage: from sage_sigma.translation.parameters import Domain
    sage: from sage_sigma.translation.workspace import in_workspace
    sage: total = parse('Sum(1, k, 3, n)')
    sage: problem = Problem(total, Domain.of((), [total]))
    sage: in_workspace(lambda workspace: Solver(problem, workspace).solve(), *problem.scope())
    {0: n - 2 for n >= 2}
"""
