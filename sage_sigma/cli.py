"""The ``sage-sigma`` command."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Sequence

from sage.misc.latex import latex

from .errors import NoClosedFormError, SigmaError
from .symbolic.evaluation import evaluate_multi_sum
from .symbolic.parser import parse

EXIT_REFUSED = 1
EXIT_INTERRUPTED = 130


def _add_domain_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--domain",
        nargs=3,
        action="append",
        default=[],
        metavar=("SYMBOL", "LOWER", "UPPER"),
        help="an integer parameter; repeat it for several, the leading one first",
    )
    parser.add_argument(
        "--expand",
        nargs=3,
        metavar=("SYMBOL", "LOWEST", "HIGHEST"),
        help="give these orders of the Laurent expansion at zero",
    )
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after this time")


def _run_sum(arguments: argparse.Namespace) -> int:
    result = evaluate_multi_sum(
        parse(arguments.text),
        domain=arguments.domain,
        expand_in=arguments.expand,
        timeout=arguments.timeout,
    )
    print(latex(result) if arguments.latex else result)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="sage-sigma", description="Symbolic summation.")
    parser.add_argument("-v", "--verbose", action="store_true", help="log each summation step")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    command = commands.add_parser("sum", help="evaluate a sum")
    command.add_argument("text", help="such as 'Sum(binomial(n,k)*S(1,k),k,0,n)'")
    _add_domain_options(command)
    command.add_argument("--latex", action="store_true", help="print the answer in LaTeX")
    command.set_defaults(run=_run_sum)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """
    Run the command and return its exit code.

    EXAMPLES::

        sage: from sage_sigma.cli import main
        sage: main(["sum", "Sum(binomial(n,k),k,0,n)"])
        2^n
        0
    """
    words = sys.argv[1:] if argv is None else argv
    # A leading blank keeps argparse from taking "-Sum(...)" or "-oo" for an option.
    words = [f" {w}" if w[:1] == "-" and w[1:2] != "-" and len(w) > 2 else w for w in words]
    arguments = _parser().parse_args(words)
    if arguments.verbose:
        logging.basicConfig(level=logging.INFO, format="%(message)s")
    try:
        return int(arguments.run(arguments))
    except SigmaError as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr)
        if isinstance(error, NoClosedFormError) and error.recurrence is not None:
            print(error.recurrence, file=sys.stderr)
        return EXIT_REFUSED
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
