"""The two errors that are the user's to mend. Their messages name the cause and the remedy."""


class BadInput(ValueError):
    """A setting, file or value cannot be used."""


class NoEstimate(Exception):
    """These data or runs give no result, though the settings are valid."""
