"""Games and courses on the simulated chair, with their scores."""
