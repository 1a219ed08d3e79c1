"""The error that training reports without a traceback."""


class ExportError(Exception):
    """The int8 file is clearly worse than the float model, or is not int8 throughout."""
