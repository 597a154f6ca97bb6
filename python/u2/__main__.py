"""The command ``u2``."""

import os
import signal
import sys
from typing import NoReturn

from . import _native

# A batch runs its commands in the list's folder, from which `-m u2` would import whatever lies there.
_CHILD = "import sys; sys.path.append(sys.argv.pop(1)); from u2.__main__ import main; main()"


def main() -> NoReturn:
    """Runs the command line in this process, and exits with its status."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A file must not get the number of a standard stream that is closed.
    for stream in (sys.__stdin__, sys.__stdout__, sys.__stderr__):
        if stream is None:
            os.open(os.devnull, os.O_RDWR)
    packages = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    sys.exit(_native.command_line(["u2", *sys.argv[1:]], sys.executable, ["-I", "-S", "-c", _CHILD, packages]))


if __name__ == "__main__":
    main()
