"""The result folder: its files, shards, manifest and lock."""
