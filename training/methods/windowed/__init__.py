"""What the training of every decoder shares."""
