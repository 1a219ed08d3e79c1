"""Everything that touches motors."""
