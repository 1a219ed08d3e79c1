"""Checking a chair before it is driven."""
