"""What the controller offers to the outside. It all runs in one process, apart from the scan."""
