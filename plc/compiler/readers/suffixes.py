"""The files that the compiler reads, by the ends of their names in lower case."""

TWINCAT_SUFFIXES = (".tcpou", ".tcdut", ".tcgvl", ".tcio", ".tctto", ".tctleo")
SOURCE_SUFFIXES = (".st", ".xml", ".plcproj", *TWINCAT_SUFFIXES)
