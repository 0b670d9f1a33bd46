"""
Run the examples with ``sage:`` prompts through Sage's doctester.

    python tests/run_doctests.py [FILE or DIRECTORY ...]

Without arguments it takes the package, README.md and doc/*.md.
"""

import os
import sys
import tempfile
from pathlib import Path

import sage_sigma  # noqa: F401

from sage.doctest.control import DocTestController, DocTestDefaults

ROOT = Path(__file__).resolve().parent.parent


def markdown_as_docstring(text):
    """Return a module whose docstring has the fenced Sage sessions, on their own line numbers."""
    lines, in_fence, in_session = [], False, False
    for line in text.splitlines():
        if line.lstrip().startswith("```"):
            in_fence, in_session = not in_fence, False
        elif in_fence and line.lstrip().startswith("sage:"):
            in_session = True
        lines.append(line if in_session else "")
    return "\n".join(['r"""', *lines[1:], '"""', ""])


def files_with_examples(paths):
    for path in paths:
        files = sorted([*path.rglob("*.py"), *path.rglob("*.md")]) if path.is_dir() else [path]
        yield from (file for file in files if "sage:" in file.read_text(encoding="utf-8"))


def main(arguments):
    paths = [*map(Path, arguments)] or [ROOT / "sage_sigma", ROOT / "README.md", ROOT / "doc"]
    with tempfile.TemporaryDirectory() as scratch:
        sources = []
        for file in files_with_examples(paths):
            source = file
            if file.suffix == ".md":
                source = Path(scratch, f"{file.parent.name}_{file.stem}_md.py")
                text = markdown_as_docstring(file.read_text(encoding="utf-8"))
                source.write_text(text, encoding="utf-8")
            sources.append(str(source))
        if not sources:
            print("no examples found")
            return 0
        options = DocTestDefaults(
            environment="doctest_environment",
            force_lib=True,
            long=True,
            nthreads=min(os.cpu_count() or 1, 4),
            optional={"sage", "optional"},
            random_seed=0,
            stats_path=str(Path(scratch, "timings.json")),
            warn_long=0,
        )
        return DocTestController(options, sources).run()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
