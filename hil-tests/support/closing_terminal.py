"""Runs a command on a terminal, which closes at the first line of input. Prints its exit status.

With `detached`, the terminal is not the command's controlling one, so no SIGHUP comes: writes just fail.
"""

import fcntl
import os
import select
import subprocess
import sys
import termios

mode, *command = sys.argv[1:]
window, terminal = os.openpty()


def take_terminal():
    if mode != "detached":
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)


child = subprocess.Popen(
    command, stdin=terminal, stdout=terminal, stderr=terminal, start_new_session=True, preexec_fn=take_terminal
)
os.close(terminal)
print(child.pid, flush=True)
while sys.stdin not in select.select([window, sys.stdin], [], [])[0]:
    os.read(window, 65536)
os.close(window)
print("closed", flush=True)
print("status", child.wait(), flush=True)
