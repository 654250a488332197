"""The command that the wheel carries."""

import os
import re
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

from support import REPOSITORY

GREL = Path(sys.executable).with_name("grel")
SAMPLES = REPOSITORY / "docs/samples"


def run(program, *words, **options):
    done = subprocess.run([*program, *words], capture_output=True, check=False, **options)
    return done.returncode, done.stdout, done.stderr


@pytest.mark.parametrize(
    "words",
    [
        ["apply", SAMPLES / "recipe.json", SAMPLES / "donors.csv"],
        ["template", "{{cells.city.value}}", SAMPLES / "donors.csv", "--suffix", "no line end"],
        ["eval", "value.trmi()"],
        ["view", os.fsdecode(b"caf\xe9.csv")],
        ["map", "--wrong"],
        ["--help"],
    ],
)
def test_it_does_what_the_binary_does(words):
    expected = run([os.environ["GREL_BINARY"]], *words)
    assert expected[1] or expected[2]
    assert run([GREL], *words) == run([sys.executable, "-m", "grel"], *words) == expected


def test_a_script_runs_where_the_path_has_no_python(tmp_path):
    words = ["map", "jython:return value.upper()", "--column", "a", "--allow-python"]
    assert run([GREL], *words, input=b"a\nx\n", env={"PATH": str(tmp_path)})[:2] == (0, b"a\nX\n")


def test_the_workbench_is_served_until_ctrl_c(tmp_path):
    line = [GREL, "ui", "--no-open", SAMPLES / "books.csv"]
    with subprocess.Popen(
        line,
        stdout=subprocess.PIPE,
        text=True,
        env={"XDG_STATE_HOME": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(process.stdout.readline().strip()) as page:
                assert re.search("<title>.*grel", page.read().decode())
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 130
