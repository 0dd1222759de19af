"""The `dlog` command."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Runs the command line in `sys.argv`, and returns its exit status."""
    # Python would note a Ctrl-C, and act on it only once the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["dlog", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
