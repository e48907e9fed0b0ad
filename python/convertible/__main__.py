"""The `convertible` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command line of this process, and give its exit status."""
    # Python's own handler would only note a Ctrl-C, for when the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["convertible", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
