"""The settings file: its keys, and reading and changing it."""
