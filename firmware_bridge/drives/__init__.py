"""What a drive is, and the gate that stands before every one."""
