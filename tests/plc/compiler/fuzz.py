"""Damages the samples at random, and looks for anything but a diagnostic, a fault or a result.

python -m tests.plc.compiler.fuzz CPU_SECONDS [FIRST_SEED]; `attempt` takes a seed that is printed.
"""

import copy
import random
import re
import sys
import time
import traceback
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from plc.compiler import check_sources, export, native
from plc.compiler.codegen import generate
from plc.compiler.pipeline import assemble
from plc.files.diagnostics import InputError, Source, decode
from plc.runtime.machine import Machine, ProgramFault
from tests.plc.compiler import samples
from tests.plc.compiler.harness import program
from tests.plc.compiler.test_codesys_xml import gated_sum, gated_text, logging_chart
from tests.plc.compiler.test_heap import LIST
from tests.plc.compiler.test_twincat_projects import TMC
from tests.plc.compiler.test_vendor_code import CASES
from tests.plc.compiler.test_vendor_rules import ATTRIBUTES

HERE = Path(__file__).parent
TEXTS = [Source(path.name, path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("*/*.st"))]
DIALECT = [Source("p.st", program(*parts)) for *parts, _ in CASES.values()]
DIALECT += [gated_sum(), gated_text(), logging_chart()]
EXPORTED = [Source("p.xml", export.plcopen("p", [source])["p.xml"]) for source in TEXTS]
SEEDS = [[source] for source in (*TEXTS * 2, *DIALECT, *EXPORTED, *samples.PLCOPEN * 2)]
SEEDS += [samples.TWINCAT] * 6
SEEDS += [[Source("p.st", LIST)], [Source("p.st", ATTRIBUTES)], [Source("p.tmc", TMC)]] * 3

_TOKEN = re.compile(r"'[^'\n]*'|[\w#%]+|:=|=>|\.\.|\S")
ODD = [
    *(
        "",
        "0",
        "-1",
        "1e308",
        "2147483648",
        "18446744073709551615",
        "-9223372036854775808",
        "16#FFFF",
        "65535",
    ),
    *(
        "(*",
        "*)",
        "'",
        '"',
        "{",
        "//",
        "$",
        "\0",
        "é",
        "Ω",
        "\n",
        "*",
        "^",
        "()",
        "[0]",
        ".",
        "%IX0.0",
        "%Q*",
    ),
    *("THIS", "SUPER", "NULL", "true", "T#-1s", "D#1970-01-01", "''", '""', "ARRAY[*] OF", "REFERENCE TO"),
    *(
        "POINTER TO",
        "ARRAY[1..2] OF",
        "STRING",
        "LREAL",
        "TIME",
        "TON",
        "__INFERRED",
        "ADR",
        "EN",
        "ENO",
        "REF=",
    ),
    *("VAR_IN_OUT", "VAR_STAT", "VAR_INST", "VAR_EXTERNAL", "VAR CONSTANT", "{external}", "RETURN;", "EXIT;"),
]


def _damage_text(text, rng):
    tokens = list(_TOKEN.finditer(text))
    if not tokens:
        return rng.choice(ODD)
    token, roll = rng.choice(tokens), rng.random()
    if roll < 0.5:  # a word for another word mostly still parses, and so reaches the checker
        words = [
            t
            for t in tokens
            if t[0][0].isalnum() and not re.match(r"END_|VAR|METHOD|FUNC|PROG|IF$|THEN", t[0])
        ] or tokens
        token = rng.choice(words)
        return (
            text[: token.start()]
            + (rng.choice(words)[0] if roll < 0.4 else rng.choice(ODD))
            + text[token.end() :]
        )
    if roll < 0.75:
        lines = text.split("\n")
        line = lines.pop(rng.randrange(len(lines))) if roll < 0.65 else rng.choice(lines)
        lines.insert(rng.randint(0, len(lines)), line * rng.choice([0, 1, 1]))
        return "\n".join(lines)
    new = rng.choice(
        [
            rng.choice(ODD),
            rng.choice(tokens)[0],
            f"{token[0]} {rng.choice(ODD)}",
            token[0] * rng.choice([2, 3000]),
        ]
    )
    return text[: token.start()] + new + text[token.end() :]


def _damage_tree(root, rng):
    elements = list(root.iter())
    element, other, roll = rng.choice(elements), rng.choice(elements), rng.random()
    if roll < 0.3 and (texts := [e for e in elements if (e.text or "").strip()]):
        element = rng.choice(texts)
        element.text = _damage_text(element.text, rng).replace("\0", "")
    elif roll < 0.65 and (pairs := [(e, key) for e in elements for key in e.attrib]):
        element, key = rng.choice(pairs)
        alike = [e.get(key) for e, name in pairs if name == key]
        element.set(key, rng.choice(alike if roll < 0.55 else ODD).replace("\0", ""))
    elif roll < 0.72:
        element.attrib.update(rng.sample(sorted(other.attrib.items()), min(2, len(other.attrib))))
    elif roll < 0.8:
        element.tag = other.tag
    elif roll < 0.9 and len(element):
        element.remove(rng.choice(list(element)))
    else:
        element.insert(0, copy.deepcopy(rng.choice(list(element) or [other])))


def _damage(source, rng):
    text, times = source.text, rng.choice([1, 1, 1, 2, 3, 8])
    if rng.random() < 0.05:
        data = bytearray(text.encode(rng.choice(["utf-8", "utf-16", "utf-16-be"])))
        for _ in range(times):
            data[rng.randrange(len(data))] = rng.randrange(256)
        return Source(source.name, decode(bytes(data[: rng.choice([len(data), rng.randrange(len(data))])])))
    if text.startswith("<") and rng.random() < 0.9:
        root = ElementTree.fromstring(text)
        for _ in range(times):
            _damage_tree(root, rng)
        return Source(source.name, ElementTree.tostring(root, "unicode"))
    for _ in range(times):
        text = _damage_text(text, rng)
    return Source(source.name, text)


def damaged(seed):
    rng = random.Random(seed)
    sources = list(rng.choice(SEEDS))
    number = rng.randrange(len(sources))
    sources[number] = _damage(sources[number], rng)
    return sources


def attempt(seed):
    """How far the input got. What checks becomes valid LLVM IR, and one in ten of those is run."""
    try:
        checked = check_sources(damaged(seed))
        if seed % 10:
            native.verified(generate(checked, coverage=False)[0])
            return "checked"
        machine = Machine(assemble(checked, coverage=False), watchdog=10**6)
        for name in machine.program.programs:
            machine.run(name, 0, scans=3, cycle=10**7)
    except InputError as error:
        assert str(error)
        return "refused"
    except ProgramFault:
        return "faulted"
    return "ran"


def main(seconds, seed=0):
    outcomes, end, slowest = Counter(), time.process_time() + seconds, (0, 0)
    while time.process_time() < end:
        started = time.process_time()
        try:
            outcomes[attempt(seed)] += 1
        except Exception:
            outcomes["CRASHED"] += 1
            print(f"seed {seed}: {traceback.format_exc(limit=-3)}", flush=True)
        slowest, seed = max(slowest, (time.process_time() - started, seed)), seed + 1
    print(f"{outcomes.total():,} inputs in {time.process_time():.0f} s of CPU: {dict(outcomes)}")
    print(f"the slowest took {slowest[0]:.1f} s (seed {slowest[1]})")
    return bool(outcomes["CRASHED"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
