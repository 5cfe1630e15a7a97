"""OPC UA: the server, generated from the model, and a client of it."""

NAMESPACE = "urn:nasmyth:plc"
