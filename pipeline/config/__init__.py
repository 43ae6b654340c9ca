"""From a command's arguments to typed, validated settings."""

from pathlib import Path

# Found by place and never imported: the user may have a `conf` of their own.
CONF = Path(__file__).resolve().parents[2] / "conf"
