"""Reading recordings, one module a format."""
