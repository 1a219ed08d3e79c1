"""Labelled trials: loading them, and fetching the public ones."""
