"""The `hanbeam` command: the binary's own code, in a process made to look like the binary's."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # Python's handler only sets a flag, which the command would never read.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Otherwise an output file could take the number of a closed standard stream, and receive its messages.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    return _native.run_command(["hanbeam", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
