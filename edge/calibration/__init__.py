"""Learning one rider's range of tilt, and their headband's signs."""
