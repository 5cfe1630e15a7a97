"""LLVM: from IR to an object file for this processor, and from that to callable code."""

from __future__ import annotations

import functools
from typing import Any

import llvmlite.binding as llvm


@functools.cache
def processor() -> tuple[str, str]:
    """The name and features of this machine's processor, which compiled code depends on."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _target_machine(level: int = 2) -> Any:
    name, features = processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=level, jit=True)


def verified(ir: str) -> Any:
    module = llvm.parse_assembly(ir, llvm.create_context())
    module.verify()
    return module


def assemble(ir: str, optimised: bool = True) -> bytes:
    machine, module = _target_machine(2 if optimised else 0), verified(ir)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    if optimised:
        passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
        passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))


class Loaded:
    """An object file in executable memory, for as long as this object lives."""

    def __init__(self, code: bytes) -> None:
        machine = _target_machine()
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, symbol: str) -> int:
        return int(self._engine.get_global_value_address(symbol))
