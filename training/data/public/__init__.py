"""Fetching and converting the public recordings behind the default model."""
