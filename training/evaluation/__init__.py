"""Measuring bundles on streams, through the runtime's own code."""
