"""The `laros` command, as the package installs it."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command on this process's arguments, and returns its exit code."""
    # Python's own handler would only take note of Ctrl-C until the command returned.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command(["laros", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
