"""Making training windows, as a stream would show them, from recorded gestures."""
