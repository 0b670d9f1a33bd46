"""
Read files of millions of terms, as FORM prints them, without parsing each term.

``blocks`` takes long plain stretches past the scanner of ``formats``, for the first pass in
``statements`` and for ``batches`` of terms. ``monomials`` cuts each term into a monomial and a
*core*, and ``products`` parses each factor of a core once. ``table`` adds the monomials of equal
cores and reduces each such product once; ``delicate`` takes those with poles. ``segments`` shares
a large file among processes, whose results are the text of ``states``.

Whatever a step does not understand goes to the general reader, which also raises all errors.
``doc/large_files.md`` describes the method.

EXAMPLES::

    sage: path = tmp_filename()
    sage: with open(path, 'w') as file:
    ....:     print('F = 3*sum1(j,1,n)*den(j)*x + 4*sum1(j,1,n)*den(j)*x^2;', file=file)
    sage: reduce_multi_sums(path).master_sums
    [Sum((4*x^2 + 3*x)/j1, j1, 1, n)]
"""
