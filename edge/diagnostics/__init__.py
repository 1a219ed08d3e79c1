"""Checking and timing a chair before it is driven."""
