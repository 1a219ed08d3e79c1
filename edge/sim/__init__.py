"""A simulated chair, a course and a scripted rider."""
