"""From raw headband samples to the network's window, with a verdict on their quality."""
