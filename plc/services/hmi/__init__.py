"""The web HMI: screen files, the server, and the page in `static`."""
