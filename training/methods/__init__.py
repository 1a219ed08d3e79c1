"""Training each method: one module or folder a paper."""
