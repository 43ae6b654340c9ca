"""The command line: `macrorep`, or `python -m macrorep`."""

import gc
import sys

from macrorep._shadow import own_modules


@own_modules()
def main() -> int:
    from pipeline import cli

    status = cli.main()
    # Collecting what is left would only delay the exit.
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(main())
