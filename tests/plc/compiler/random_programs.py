"""Seeded random programs, each with its own evaluator. Nothing here uses the compiler.

A piece of a program is its text and a Python function of the variables, written from the language's rules.
A `portable` program keeps to what C defines too, so that matiec can be asked: no shift by the whole width,
no real beyond its integer, no divisor of -1, and no widened value inside MIN, MAX, SEL or ABS. It also keeps
clear of two places where matiec differs: its NOT widens a BYTE or WORD, and its strings equal their prefixes.
"""

import functools
import math
import operator
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

SIGNED = {"SINT": 8, "INT": 16, "DINT": 32, "LINT": 64}
INTEGERS = SIGNED | {f"U{name}": bits for name, bits in SIGNED.items()}
WORDS = {"BYTE": 8, "WORD": 16, "DWORD": 32, "LWORD": 64}
WIDTHS = INTEGERS | WORDS
REALS = {"REAL": np.float32, "LREAL": np.float64}
TYPES = [*WIDTHS, *REALS, "BOOL", "STRING"]
COMPARISONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "<>": operator.ne, ">": operator.gt}
LOGIC = {"AND": operator.and_, "OR": operator.or_, "XOR": operator.xor}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
LOW, HIGH = -2, 3  # of every array


class Piece(NamedTuple):
    text: str
    run: Callable  # a statement's gives "EXIT" to leave its loop


def limits(type):
    bits = WIDTHS[type]
    return (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if type in SIGNED else (0, 2**bits - 1)


def stored(type, value):
    if type not in WIDTHS:
        return value
    return (int(value) - limits(type)[0]) % 2 ** WIDTHS[type] + limits(type)[0]


def widened(type):
    return "DINT" if WIDTHS[type] < 32 else type


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def converted(source, target, value):
    value = stored(source, value)
    if target in REALS:
        return np.array(value, {"LINT": np.int64, "ULINT": np.uint64}.get(source)).astype(REALS[target])[()]
    if source in REALS:
        return min(max(round(float(value)), limits(target)[0]), limits(target)[1])
    return stored(target, value)


def apply(form, function, *parts):
    return Piece(form.format(*(p.text for p in parts)), lambda v: function(*(p.run(v) for p in parts)))


def constant(type, value):
    if type in REALS:
        return Piece(f"{type}#{value!r}", lambda v: REALS[type](value))
    text = {"BOOL": str(value).upper(), "STRING": f"'{value}'"}.get(type, f"{type}#{value}")
    return Piece(text, lambda v: value)


def clamped(type, piece, low, high):
    bounds = constant(type, low), constant(type, high)
    return apply("LIMIT({}, {}, {})", lambda a, x, b: min(max(x, a), b), bounds[0], piece, bounds[1])


class Expressions:
    def __init__(self, rng, portable, variables):
        self.rng, self.portable, self.variables = rng, portable, variables
        self.arrays, self.functions = {}, {}

    def literal(self, type):
        rng = self.rng
        if type in WIDTHS:
            low, high = limits(type)
            low += self.portable and low < 0  # C has no literal for the lowest integer
            return constant(
                type, rng.choice([low, high, rng.randint(low, high), rng.randint(max(low, -9), 9)])
            )
        if type in REALS:
            return constant(type, rng.choice([rng.randint(-40, 40) / 2, rng.randint(-9999, 9999) / 64]))
        return constant(type, rng.random() < 0.5 if type == "BOOL" else "abcde"[: rng.randint(0, 5)])

    def leaf(self, type):
        names = [name for name, its in self.variables.items() if its == type]
        if not names or self.rng.random() < 0.2:
            return self.literal(type)
        name = self.rng.choice(names)
        return Piece(name, lambda v: v[name])

    def index(self, depth):
        return clamped("DINT", self.of("DINT", depth), LOW, HIGH)

    def exact(self, type, depth):
        return self.leaf(type) if self.portable and WIDTHS.get(type, 32) < 32 else self.of(type, depth)

    def of(self, type, depth=3):
        roll, depth = self.rng.random(), depth - 1
        if depth < 0 or roll < 0.1:
            return self.leaf(type)
        if roll < 0.25 and type in self.arrays:
            name, index = self.arrays[type], self.index(depth)
            return Piece(f"{name}[{index.text}]", lambda v: v[name][index.run(v) - LOW])
        if roll < 0.4 and type in self.functions:
            name, inputs, function = self.functions[type]
            return apply(f"{name}({{}}, {{}})", function, *(self.of(each, depth) for each in inputs))
        if roll < 0.2:
            parts = self.of("BOOL", depth), self.exact(type, depth), self.exact(type, depth)
            return apply("SEL({}, {}, {})", lambda g, a, b: b if g else a, *parts)
        kind = (
            "integer" if type in INTEGERS else "word" if type in WORDS else "real" if type in REALS else type
        )
        return getattr(self, kind.lower())(type, depth)

    def conversion(self, type, depth):
        source = self.rng.choice([each for each in (*WIDTHS, *REALS) if each != type])
        if (source in WORDS and type in REALS) or (source in REALS and type in WORDS):
            source = "DINT"
        value = self.of(source, depth)
        if source in REALS and type in WIDTHS and self.portable:
            value = clamped(source, value, max(float(limits(type)[0]), -100.0), 100.0)
        result = apply(f"{source}_TO_{type}({{}})", lambda x: converted(source, type, x), value)
        return clamped(type, result, -1000.0, 1000.0) if type in REALS else result

    def integer(self, type, depth):
        roll, wide = self.rng.choice("+-*+-*/%mccal"), widened(type)
        if roll == "c":
            return self.conversion(type, depth)
        if roll == "l" and type == "INT":
            return apply("LEN({})", len, self.of("STRING", depth))
        if roll in "mal":
            if roll == "a" and type in SIGNED and not self.portable:
                return apply("ABS({})", lambda a: stored(wide, abs(a)), self.of(type, depth))
            name, function = self.rng.choice([("MIN", min), ("MAX", max)])
            return apply(f"{name}({{}}, {{}})", function, self.exact(type, depth), self.exact(type, depth))
        a = self.of(type, depth)
        if roll in ARITHMETIC:
            # matiec works constants out exactly, and refuses a result that does not fit.
            b = self.variable_like(type, depth) if self.portable else self.of(type, depth)
            return apply(f"({{}} {roll} {{}})", lambda x, y: stored(wide, ARITHMETIC[roll](x, y)), a, b)
        b = self.leaf(type)
        if roll == "/" or self.portable:
            unusable = (0, -1) if self.portable and type in SIGNED else (0,)
            test = " OR ".join(f"{{0}} = {type}#{n}" for n in unusable)
            b = apply(
                f"SEL({test}, {{0}}, {type}#{int(roll == '/') * 3})",
                lambda y: y if y not in unusable else 3 * (roll == "/"),
                b,
            )
        if roll == "/":
            return apply("({} / {})", lambda x, y: stored(wide, quotient(x, y)), a, b)
        return apply("({} MOD {})", lambda x, y: x - y * quotient(x, y) if y else 0, a, b)

    def variable_like(self, type, depth):
        piece = self.of(type, depth)
        is_constant = not any(name in piece.text for name in self.variables)
        return apply("MOVE({})", lambda x: x, self.leaf(type)) if is_constant else piece

    def word(self, type, depth):
        name, bits = self.rng.choice([*LOGIC, "NOT", "SHL", "SHR", "ROL", "ROR", "TO"]), WORDS[type]
        if name == "TO":
            return self.conversion(type, depth)
        if name in LOGIC:
            return apply(f"({{}} {name} {{}})", LOGIC[name], self.of(type, depth), self.of(type, depth))
        if name == "NOT":
            form = f"(NOT {{}} AND {type}#{2**bits - 1})" if self.portable and bits < 32 else "(NOT {})"
            return apply(form, lambda x: x ^ (2**bits - 1), self.of(type, depth))
        count = self.leaf("USINT")
        if self.portable or self.rng.random() < 0.7:
            count = clamped("USINT", count, int(self.portable), bits - 1)

        def moved(x, n):
            n = {"ROL": n % bits, "ROR": -n % bits}.get(name, n)
            return stored(type, {"SHL": x << n, "SHR": x >> n}.get(name, x << n | x >> max(bits - n, 0)))

        return apply(f"{name}({{}}, {{}})", moved, self.of(type, depth), count)

    def real(self, type, depth):
        roll = self.rng.choice("+-*/cs")
        if roll == "c":
            return self.conversion(type, depth)
        if roll == "s":
            return apply("SQRT(ABS({}))", lambda x: REALS[type](math.sqrt(abs(x))), self.of(type, depth))
        a, b = self.of(type, depth), self.of(type, depth)
        if roll == "/":
            return apply(
                "({} / (ABS({}) + {}))", lambda x, y, one: x / (abs(y) + one), a, b, constant(type, 1.0)
            )
        return apply(f"({{}} {roll} {{}})", ARITHMETIC[roll], a, b)

    def bool(self, type, depth):
        name = self.rng.choice([*LOGIC, "NOT", *COMPARISONS, *COMPARISONS])
        if name == "NOT":
            return apply("(NOT {})", operator.not_, self.of(type, depth))
        comparable = [
            t for t in self.variables.values() if t != "BOOL" and not (self.portable and t == "STRING")
        ]
        operands = type if name in LOGIC else self.rng.choice(comparable)
        function = (LOGIC | COMPARISONS)[name]
        parts = self.of(operands, depth), self.of(operands, depth)
        return apply(f"({{}} {name} {{}})", lambda a, b: bool(function(a, b)), *parts)

    def string(self, type, depth):
        name, n = self.rng.choice(["CONCAT", "LEFT", "RIGHT"]), self.rng.randint(0, 6)
        if name == "CONCAT":
            return apply("CONCAT({}, {})", operator.add, self.of(type, depth), self.of(type, depth))
        return apply(
            f"{name}({{}}, {n})",
            lambda s: s[:n] if name == "LEFT" else s[max(len(s) - n, 0) :],
            self.of(type, depth),
        )


class Statements(Expressions):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.targets, self.instances = list(self.variables), []

    def value(self, type):
        """Reals and strings are kept small, so that nothing overflows however often they are fed back."""
        piece = self.of(type)
        if type == "STRING":
            return apply("LEFT({}, 9)", lambda s: s[:9], piece)
        return clamped(type, piece, -1000.0, 1000.0) if type in REALS else piece

    def block(self, count, depth, in_loop=False):
        parts = [self.statement(depth, in_loop) for _ in range(count)]
        return Piece(
            "\n".join(p.text for p in parts), lambda v: next(filter(None, (p.run(v) for p in parts)), None)
        )

    def statement(self, depth, in_loop):
        rng, roll = self.rng, self.rng.random()
        if depth and roll < 0.35:
            return rng.choice([self.if_, self.if_, self.case, self.for_, self.loop])(depth - 1, in_loop)
        if in_loop and roll > 0.9:
            test = self.of("BOOL")
            return Piece(f"IF {test.text} THEN EXIT; END_IF;", lambda v: "EXIT" if test.run(v) else None)
        if self.instances and roll > 0.8:
            name, inputs, output, call = rng.choice(self.instances)
            given = {key: self.value(type) for key, type in inputs.items()}
            listed = ", ".join(f"{key} := {piece.text}" for key, piece in given.items())
            text = f"{name}({listed}, y => {output});"
            return Piece(
                text, lambda v: v.update({output: call({key: p.run(v) for key, p in given.items()})})
            )
        if self.arrays and roll > 0.7:
            type, name = rng.choice(list(self.arrays.items()))
            index, value = self.index(1), self.value(type)
            text = f"{name}[{index.text}] := {value.text};"
            return Piece(text, lambda v: v[name].__setitem__(index.run(v) - LOW, stored(type, value.run(v))))
        return self.assignment(rng.choice(self.targets))

    def assignment(self, name):
        value = self.value(type := self.variables[name])
        return Piece(f"{name} := {value.text};", lambda v: v.update({name: stored(type, value.run(v))}))

    def if_(self, depth, in_loop):
        first, second = self.of("BOOL"), self.of("BOOL")
        a, b, c = (self.block(self.rng.randint(1, 2), depth, in_loop) for _ in range(3))
        text = f"IF {first.text} THEN\n{a.text}\nELSIF {second.text} THEN\n{b.text}\nELSE\n{c.text}\nEND_IF;"
        return Piece(text, lambda v: (a if first.run(v) else b if second.run(v) else c).run(v))

    def case(self, depth, in_loop):
        selector, (a, b, c) = self.index(2), (self.block(1, depth, in_loop) for _ in range(3))
        text = f"CASE {selector.text} OF\n-2, 1:\n{a.text}\n-1..0:\n{b.text}\nELSE\n{c.text}\nEND_CASE;"
        return Piece(text, lambda v: {-2: a, 1: a, -1: b, 0: b}.get(selector.run(v), c).run(v))

    def for_(self, depth, in_loop):
        counter, step = f"k{depth}", self.rng.choice([1, 1, 2, -1, -3])
        start, end, body = self.index(1), self.index(1), self.block(2, depth, True)

        def run(v):
            v[counter] = start.run(v)
            while (end.run(v) - v[counter]) * step >= 0 and not body.run(v):
                v[counter] += step

        return Piece(f"FOR {counter} := {start.text} TO {end.text} BY {step} DO\n{body.text}\nEND_FOR;", run)

    def loop(self, depth, in_loop):
        counter, test, body = f"k{depth}", self.of("BOOL"), self.block(2, depth, True)
        repeats, inside = self.rng.random() < 0.5, f"{counter} := {counter} + 1;\n{body.text}"

        def run(v):
            v[counter] = 0
            while (repeats and not v[counter]) or (v[counter] < 4 and test.run(v) != repeats):
                v[counter] += 1
                if body.run(v):
                    return

        if repeats:
            return Piece(
                f"{counter} := 0; REPEAT {inside}\nUNTIL {counter} >= 4 OR {test.text} END_REPEAT;", run
            )
        return Piece(f"{counter} := 0; WHILE {counter} < 4 AND {test.text} DO {inside}\nEND_WHILE;", run)


class Program:
    """`text` declares the PROGRAM `name`; `expected` holds its variables after `SCANS` scans."""

    SCANS = 3

    def __init__(self, seed, portable=False):
        self._rng = rng = random.Random(seed)
        self._portable, self.name = portable, f"P{seed}"
        self._palette = ["DINT", "BOOL", *rng.sample(TYPES, 4)]
        self.types = {f"v{n}": type for n, type in enumerate(self._palette * 2)}
        main = Statements(rng, portable, dict(self.types))
        declared, state = self._declare(main, self.types)
        element = rng.choice([type for type in self._palette if type != "STRING"])
        main.arrays, self.types["row"] = {element: "row"}, element
        cells = [main.literal(element) for _ in range(LOW, HIGH + 1)]
        declared += f" row : ARRAY[{LOW}..{HIGH}] OF {element} := [{', '.join(cell.text for cell in cells)}];"
        state["row"] = [cell.run({}) for cell in cells]
        others = self._function(main, f"F{seed}") + self._block(main, f"B{seed}")
        body = main.block(3 if portable else 8, 2)
        declared += f" left_one, right_one : B{seed}; k0, k1 : DINT;"
        self.text = f"{others}PROGRAM {self.name}\nVAR {declared} END_VAR\n"
        self.text += f"{body.text}\nEND_PROGRAM\n"
        for _ in range(self.SCANS):
            body.run(state)
        self.expected = {name: state[name] for name in self.types}

    def _declare(self, scope, types):
        values = {name: scope.literal(type) for name, type in types.items()}
        text = " ".join(f"{name} : {types[name]} := {value.text};" for name, value in values.items())
        return text, {name: value.run({}) for name, value in values.items()}

    def _unit(self, keyword, heading, result):
        inputs = {"x1": self._rng.choice(self._palette), "x2": "DINT"}
        scope = Statements(self._rng, self._portable, inputs | {"y": result})
        scope.targets = ["y"]
        (declared, state), body = self._declare(scope, {"y": result}), scope.block(2, 1)
        section, ending = (
            ("VAR", f"{heading.split()[0]} := y;") if keyword == "FUNCTION" else ("VAR_OUTPUT", "")
        )
        text = f"{keyword} {heading}\nVAR_INPUT x1 : {inputs['x1']}; x2 : DINT; END_VAR\n"
        text += f"{section} {declared} END_VAR\n"

        def call(variables, given):
            variables.update({name: stored(inputs[name], value) for name, value in given.items()})
            body.run(variables)
            return variables["y"]

        return f"{text}VAR k0 : DINT; END_VAR\n{body.text}\n{ending}\nEND_{keyword}\n", inputs, state, call

    def _function(self, main, name):
        result = self._rng.choice(self._palette)
        text, inputs, state, call = self._unit("FUNCTION", f"{name} : {result}", result)
        main.functions[result] = name, inputs.values(), lambda a, b: call(dict(state), {"x1": a, "x2": b})
        return text

    def _block(self, main, name):
        output = self._rng.choice(main.targets)
        text, inputs, state, call = self._unit("FUNCTION_BLOCK", name, main.variables[output])
        for instance in ("left_one", "right_one"):
            main.instances.append((instance, inputs, output, functools.partial(call, dict(state))))
        return text
