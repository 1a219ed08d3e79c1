"""Recording a rider's gestures to cues."""
