"""PLCopen motion control."""
