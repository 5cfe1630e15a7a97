"""What a link does in every cycle, as compiled Structured Text.

`generate` turns the plans of a link's drivers into ST, which is compiled together with the link's scheduler
(`link.st`) and the functions that write and read frames (`frames.st`). In real time,
`ports.st` runs the links on their sockets and serial ports.
"""
