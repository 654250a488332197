"""What Python is started with. It reads the other modules from standard input, as a line of JSON."""

import sys

# Before any other import, so that no file of the current folder is taken for a module.
sys.path[:] = [folder for folder in sys.path if folder]

import json  # noqa: E402

for name, source in json.loads(sys.stdin.buffer.readline()):
    module = sys.modules[name] = type(sys)(name)
    module.__package__ = "grel_jython"
    exec(compile(source, name, "exec"), vars(module))
sys.modules["grel_jython.worker"].serve()
