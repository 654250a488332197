"""The `grel` command, which is also `python -m grel`."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # Python's own handler would wait until the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # `--allow-python` then finds this Python, if there is no other.
    folders = [*os.get_exec_path(), os.path.dirname(sys.executable)]
    os.environ["PATH"] = os.pathsep.join(folders)
    return _native.command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
