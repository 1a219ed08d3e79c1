"""From windows to gestures."""
