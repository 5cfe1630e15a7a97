"""The controller in real time: a supervisor, and a process each for the scan, field I/O and the services."""
