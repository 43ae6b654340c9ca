"""Divides studies into tasks, and carries them out."""
