"""The model bundle: one file that holds a model and all that the runtime needs to use it."""
