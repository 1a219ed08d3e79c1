"""Signal in; gestures and the posture of the head out."""
