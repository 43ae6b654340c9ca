"""Errors that end a command with a message and no traceback."""


class Stopped(RuntimeError):
    """The study cannot go on, through no fault of its settings. Finished work is kept."""
