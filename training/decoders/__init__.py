"""The other published methods, one module each."""
