"""Timing the runtime against the published pipeline, on synthetic signals."""
