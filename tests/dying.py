"""`python dying.py STEP SWAP ARGUMENTS…` runs bilan, and dies as by `kill -9` at its STEP-th change to the disk.

SWAP 0 takes away the atomic exchange of folders, as on Windows. With STEP 0 it lives, and prints its steps.
"""

import os
import sys

from bilan.cli.main import app
from bilan.outputs import publish

EVENTS = ("os.rename", "os.link", "os.remove", "os.rmdir", "os.mkdir", "os.chmod")
step, steps = int(sys.argv[1]), []


def watch(event, arguments):
    if (event in EVENTS or (event == "open" and "w" in str(arguments[1]))) and "pycache" not in str(arguments[0]):
        steps.append(f"{event} {arguments[0]}")
        if len(steps) == step:
            os._exit(137)


if sys.argv[2] == "0":
    publish._exchange = lambda *_: False
sys.addaudithook(watch)
app(sys.argv[3:], standalone_mode=False)
print("\n".join(f"STEP {text}" for text in steps))
