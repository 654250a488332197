import doctest
import os
import re
import warnings
from pathlib import Path

from support import REPOSITORY


def test_the_examples_of_the_manual(spark, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # `cargo xtask promises` names the last release.
    page = Path(os.environ.get("GREL_RELEASE", REPOSITORY)) / "docs/python.md"
    text = re.sub(r"^```.*$", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest(text, {"spark": spark}, page.name, str(page), 0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (failed, tried) == (0, text.count("\n>>> "))
    # The one example that says so.
    assert [warning.category.__name__ for warning in caught].count("GrelWarning") == 1
