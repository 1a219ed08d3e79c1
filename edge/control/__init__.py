"""From gestures to wheel speeds, with no I/O and no clock of its own."""
