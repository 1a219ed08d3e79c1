"""The parts of SmartRolling."""
