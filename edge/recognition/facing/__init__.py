"""Which way the rider faces, for the scheme in which the chair turns to follow."""
