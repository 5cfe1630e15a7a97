import random

from pymodbus.framer import FramerRTU

from plc import wire


def test_the_crc_is_pymodbuss_for_every_length():
    rng = random.Random(1)
    for data in map(rng.randbytes, range(257)):
        assert wire.checked(data) == data + FramerRTU.compute_CRC(data).to_bytes(2)
