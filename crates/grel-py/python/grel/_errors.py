"""The exceptions and the warning."""

import re

# The engine's advice names the options of the command line.
_ADVICE = [
    (r'--rename "([^"`$\\\n]*)=NEW"', r'rename={"\1": "NEW"}'),
    (r'--table "([^"`$\\\n]*)=FILE"', r'tables={"\1": frame}'),
    # A name that is spelled for a shell would mean something else in Python.
    (r"--rename .*=NEW['\"]?", 'rename={"OLD": "NEW"}'),
    (r"--table .*=FILE['\"]?", 'tables={"NAME": frame}'),
    (r", or --guess-types\b", ", or a column of numbers"),
    (r"--rename\b", "rename="),
    (r"--skip-unsupported\b", "skip_unsupported=True"),
    (r"--allow-host (\S*[^\s,;)])", r'allow_hosts=["\1"]'),
    (r"--service ([^\s=]+)=(\S*[^\s,;)])", r'services={"\1": "\2"}'),
    (r"--allow-python\b", "allow_python=True"),
    (r"--offline\b", "offline=True"),
    (r"--exact-duplicates\b", "exact_duplicates=True"),
]


def in_python_terms(message: str) -> str:
    for pattern, replacement in _ADVICE:
        message = re.sub(pattern, replacement, message)
    return message


class Error(Exception):
    """The base of grel's exceptions."""

    __module__ = "grel"


class CompileError(Error):
    """An expression or a recipe cannot run, or does not fit the table."""

    __module__ = "grel"

    def __init__(self, message: str) -> None:
        super().__init__(in_python_terms(message))


class EvaluationError(Error):
    """An expression gave an error."""

    __module__ = "grel"


class GrelWarning(UserWarning):
    """Cells failed, or an expression or a recipe has a trap."""

    __module__ = "grel"
