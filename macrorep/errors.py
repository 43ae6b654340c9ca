"""The errors that macrorep raises on purpose. Each message names the cause and the remedy."""


class BadInput(ValueError):
    """A setting, file or value cannot be used. A command exits with status 2."""


class NoEstimate(Exception):
    """These data or runs give no result, though the settings are valid. A command exits with status 2."""


class Stopped(RuntimeError):
    """The study cannot go on, as after a failed run or a full disk. Its work is kept. A command exits with status 1."""
