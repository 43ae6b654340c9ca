"""The command line: `macrorep`, or `python -m macrorep`."""

import sys

from macrorep._shadow import own_modules


@own_modules()
def main() -> int:
    from pipeline import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
