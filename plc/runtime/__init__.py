"""Runs compiled programs: memory, the scan, retained data, and the controller's processes."""
