"""Our versions of the libraries that TwinCAT projects use, a folder each. Every project gets `base`."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from pathlib import Path

from plc.files.diagnostics import Source

FOLDER = Path(__file__).parent
NAMES = ("Tc2_Math", "Tc2_System", "Tc2_Utilities", "SysFile")
_BRINGS = {"tc2_utilities": "tc2_system", "sysdir": "sysfile"}

# The library of each name that we lack, by how the name goes.
_MISSING = {
    "Tc2_MC2": r"MC_\w+|AXIS_REF|(NCTOPLC|PLCTONC)_AXIS_REF\w*|ST_(AxisStatus|MoveOptions|McOutputs)",
    "Tc2_ControllerToolbox": r"(FB|ST|E)_CTRL_\w+|eCTRL_\w+",
    "Tc2_XmlDataSrv": r"FB_XmlSrv\w+|XMLSRV_\w+",
    "Tc2_EtherCAT": r"(FB|ST)_Ec\w+|\w*DCTIME\w*|F_Conv\w*State\w*|F_Get\w+Dc\w*Time\w*",
    "Tc2_Drive": r"FB_SoE\w+|[SP]_\d_IDN|ST_DriveRef",
    "Tc2_SerialCom": r"Com(Buffer|Error_t|Reset)|SerialLine\w+|(Send|Receive)(Byte|String|Data)\w*|[EK]L6\w+",
    "Tc2_System": r"ADS(READ|WRITE|RDWRT|LOGEVENT)\w*|FB_(File\w+|EOF|\w+Dir)|FOPEN_\w+|E_OpenPath",
    "Tc2_Utilities": r"NT_\w+|TC_\w+|FB_(Get\w+|CSV\w+|WritePersistentData|BasicPID)",
    "Tc3_IotBase": r"FB_Iot(Mqtt|Http)\w+",
    "Tc3_JsonXml": r"FB_(Json|XmlDom)\w+",
    "Tc3_EventLogger": r"FB_Tc(Alarm|Message|EventLogger)|TcEvent\w+",
}


def sources(libraries: Iterable[str]) -> list[Source]:
    """The code of those of these libraries that we have, and of the ones that they need."""
    wanted = {"base", *(name.lower() for name in libraries)}
    wanted |= {_BRINGS[name] for name in wanted & _BRINGS.keys()}
    return [source for name in ("base", *NAMES) if name.lower() in wanted for source in _files(name)]


@functools.cache
def _files(library: str) -> tuple[Source, ...]:
    return tuple(map(Source.read, sorted((FOLDER / library.lower()).glob("*.st"))))


def whereabouts(name: str) -> str:
    """What is known of a name that a TwinCAT file uses and nothing declares, to end the error with."""
    prefix, _, plain = name.rpartition(".")
    declaration = rf"^(?:FUNCTION(?:_BLOCK)? | {{4}}){re.escape(plain)}(?: :|$)"
    for library in NAMES:
        if any(re.search(declaration, file.text, re.IGNORECASE | re.MULTILINE) for file in _files(library)):
            return f": it is in {library}, which the project must reference"
    for library, pattern in _MISSING.items():
        if library.upper() in (prefix.upper(), plain.upper()) or re.fullmatch(pattern, plain, re.IGNORECASE):
            return f": it is a part of {library} that Nasmyth does not have"
    return ""
