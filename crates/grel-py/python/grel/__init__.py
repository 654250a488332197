"""GREL, OpenRefine's expression language, and its recipes: on single values, data frames and Spark.

>>> import grel
>>> grel.evaluate("value.trim().toTitlecase()", "  ada LOVELACE ")
'Ada Lovelace'
"""

from . import _native, spark
from ._errors import CompileError, Error, EvaluationError, GrelWarning
from ._look import Facet, cluster, facet
from ._options import FileOptions, RunOptions
from ._program import Program, compile, evaluate
from ._recipe import Recipe
from ._report import Report, Sample, Trouble, last_report
from ._tables import apply, apply_file, map

__version__: str = _native.VERSION

__all__ = [
    "CompileError",
    "Error",
    "EvaluationError",
    "Facet",
    "FileOptions",
    "GrelWarning",
    "Program",
    "Recipe",
    "Report",
    "RunOptions",
    "Sample",
    "Trouble",
    "apply",
    "apply_file",
    "cluster",
    "compile",
    "evaluate",
    "facet",
    "last_report",
    "map",
    "spark",
]
