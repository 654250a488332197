"""The exceptions and the warning."""


class Error(Exception):
    """The base of grel's exceptions."""

    __module__ = "grel"


class CompileError(Error):
    """An expression or a recipe cannot run, or does not fit the table."""

    __module__ = "grel"


class EvaluationError(Error):
    """An expression gave an error."""

    __module__ = "grel"


class GrelWarning(UserWarning):
    """Cells failed, or an expression or a recipe has a trap."""

    __module__ = "grel"
