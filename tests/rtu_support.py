"""A Modbus RTU link and the twin's bus, with devices that read back what was last written to them."""

import struct

from pymodbus.framer import FramerRTU

from plc.fieldbus import LinkSpec, plan_link
from plc.files import yamlfile
from plc.files.diagnostics import Source
from twin.devices.modbus import ILLEGAL_ADDRESS, ModbusDevice, ModbusSpec, Refusal
from twin.plant import Plant

PROFILE = """
format: 1
description: A mirror
read_write: true
setup: [{address: 9, value: 1}]
inputs: {value: {address: 0}}
outputs: {value: {address: 0}}
"""


class Mirror(ModbusDevice[ModbusSpec], kind="register_mirror", spec=ModbusSpec):
    def lose_power(self):
        self.words, self.writes = [0] * 10, 0

    def read(self, address, count):
        if address + count > len(self.words):
            raise Refusal(ILLEGAL_ADDRESS)
        return struct.pack(f">{count}H", *self.words[address : address + count])

    def write(self, address, data):
        words = struct.unpack(f">{len(data) // 2}H", data)
        self.read(address, len(words))
        self.words[address : address + len(words)] = words
        self.writes += 1


def framed(*data):
    return bytes(data) + FramerRTU.compute_CRC(bytes(data)).to_bytes(2)


def plant_with(folder, units=(1, 2, 3), line="", device=""):
    parts = "".join(
        f"  d{n}: {{kind: register_mirror, unit: {unit}, {device}}}\n" for n, unit in enumerate(units)
    )
    names = ", ".join(f"d{n}" for n in range(len(units)))
    text = f"format: 1\nparts:\n{parts}lines:\n  bus: {{kind: serial, devices: [{names}], {line}}}\n"
    (folder / "plant.yaml").write_text(text)
    plant = Plant()
    plant.add("t", folder)
    return plant


def planned(folder, units=(1, 2, 3), link="", protocol="modbus_rtu"):
    (folder / "mirror.yaml").write_text(PROFILE)
    devices = ", ".join(f"d{n}: {{unit: {unit}, profile: mirror.yaml}}" for n, unit in enumerate(units))
    (folder / "link.yaml").write_text(f"{{protocol: {protocol}, port: none, devices: {{{devices}}}, {link}}}")
    return plan_link("t", "bus", yamlfile.load(Source.read(folder / "link.yaml"), LinkSpec), folder)
