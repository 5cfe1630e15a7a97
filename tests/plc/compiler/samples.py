"""Small files in each format that is read. The tests run them, and the fuzzer starts from them."""

from tests.plc.compiler.drawing import (
    actions,
    added,
    block,
    coil,
    contact,
    node,
    pou,
    project,
    rail,
    read,
    step,
    tag,
    text,
    transition,
    twincat,
    twincat_file,
    variables,
    wires,
    write,
)


def ladder(declared, *elements):
    return project(pou(declared, tag("LD", rail(1), *elements)))


def diagram(declared, *elements):
    return project(pou(declared, tag("FBD", *elements)))


SEAL_IN = ladder(
    "start stop motor idle:BOOL",
    *(contact(2, "start", 1), contact(3, "motor", 1), contact(4, "stop", 2, 3, negated="true")),
    *(coil(5, "motor", 4), coil(6, "idle", 5, negated="true"), node("rightPowerRail", 7, [6])),
)
SELF_RESET = ladder(
    "request first last:BOOL",
    *(
        contact(2, "request", 1),
        coil(3, "first", 2),
        coil(4, "request", 2, storage="reset"),
        coil(5, "last", 2),
    ),
)
EDGES = ladder(
    "button rose fell late:BOOL delay:TON",
    *(contact(2, "button", 1, edge="rising"), coil(3, "rose", 2)),
    *(contact(4, "button", 1), coil(5, "fell", 4, edge="falling")),
    *(contact(6, "button", 1), read(7, "T#20ms")),
    *(block(8, "TON", {"IN": 6, "PT": 7}, ["Q", "ET"], instanceName="delay"), coil(9, "late", (8, "Q"))),
)
FEEDBACK = diagram(
    "count copy:INT",
    *(write(1, "copy", (3, "OUT")), read(2, "1"), block(3, "ADD", {"IN1": 2, "IN2": 4})),
    write(4, "count", (3, "OUT"), "inOutVariable"),
)
ENABLED = diagram(
    "go ran:BOOL n:INT",
    *(
        read(1, "go"),
        read(2, "n"),
        read(3, "5"),
        block(4, "ADD", {"EN": 1, "IN1": 2, "IN2": 3}, ["ENO", "OUT"]),
    ),
    *(write(5, "n", (4, "OUT")), node("connector", 6, [(4, "ENO")], name="far")),
    *(node("continuation", 7, name="far"), write(8, "ran", 7)),
)
JUMPS = diagram(
    "skip quit:BOOL a b:INT",
    *(read(1, "skip"), node("jump", 2, [1], label="over"), read(3, "a + 1"), write(4, "a", 3)),
    *(
        node("label", 5, label="over"),
        read(6, "quit"),
        node("return", 7, [6]),
        read(8, "b + 1"),
        write(9, "b", 8),
    ),
)
INSTRUCTIONS = project(
    pou(
        "n total:INT big done:BOOL count:CTU",
        text(
            """LD 0 (* add up 1..n *)
            ST total
            again: LD total
            ADD n
            ST total
            LD n
            SUB 1
            ST n
            GT 0
            JMPC again
            LD total
            MUL( 2
            ADD 1
            )
            MAX 7
            EQ 30
            S big
            CAL count(
              CU := TRUE, PV := 1)
            LDN count.Q
            STN done""",
            "IL",
        ),
    )
)
CHART = project(
    pou(
        "go left right lamp:BOOL rounds:INT",
        tag(
            "SFC",
            *(step(1, "Idle", initialStep="true"), node("selectionDivergence", 2, [1])),
            *(transition(3, 2, "go", x=50), node("jumpStep", 4, [3], targetName="Idle")),
            *(transition(5, 2, tag("reference", name="Asked"), x=10), node("simultaneousDivergence", 6, [5])),
            *(
                step(7, "A", 6),
                step(8, "B1", 6),
                actions(9, 7, ("N", "lamp"), ("P", "rounds := rounds + 1;")),
            ),
            *(node("simultaneousConvergence", 10, [7, 8]), transition(11, 10, wires(15))),
            *(node("jumpStep", 12, [11], targetName="Idle"), rail(13), contact(14, "left", 13)),
            contact(15, "right", 14),
        ),
        tag("transitions", tag("transition", tag("body", text(":= go;")), name="Asked")),
    )
)


def _method(name, code, *interface):
    return tag("Method", tag("interface", *interface), tag("body", text(code)), name=name)


def _inherits(word, name):
    return tag("addData", added("pouinheritance", tag("Inheritance", tag(word, name))))


_INT = tag("returnType", tag("INT"))
_GETTER = tag("GetAccessor", tag("interface"), tag("body", text("Size := 4;")))
VENDOR_XML = project(
    pou(
        "",
        text(""),
        tag(
            "addData",
            added("method", _method("Area", "Area := 1;", _INT)),
            added("property", tag("Property", tag("interface", _INT), _GETTER, name="Size")),
            added("objectid", tag("ObjectId", "1")),
        ),
        name="Base",
        interface=_inherits("Implements", "Shape"),
    ),
    pou(
        "",
        text(""),
        tag("addData", added("method", _method("Area", "Area := SUPER^.Area() + Size * Size;", _INT))),
        name="Square",
        interface=_inherits("Extends", "Base"),
    ),
    pou(
        "s:Square any:Shape area:INT",
        text("any := s;\narea := any.Area() * Site.scale;"),
        name="P",
        kind="program",
    ),
    instances=tag(
        "configurations",
        tag(
            "configuration",
            tag(
                "resource",
                tag(
                    "task",
                    tag("pouInstance", name="P", typeName=""),
                    name="t",
                    interval="PT0.02S",
                    priority=1,
                ),
                name="r",
            ),
            name="c",
        ),
    ),
    more=tag(
        "addData",
        added("interface", tag("Interface", tag("Methods", _method("Area", "", _INT)), name="Shape")),
        added("globalvars", variables("globalVars", "scale:Two", name="Site")),
    ),
    types=tag(
        "dataType", tag("baseType", tag("INT")), tag("initialValue", tag("simpleValue", value=2)), name="Two"
    ),
    version="0200",
)

TWINCAT = [
    twincat_file(
        "Valve.TcPOU",
        twincat(
            "POU",
            "Valve",
            "(* A FUNCTION (* of sorts *) *)\n{attribute 'reflection'}\n"
            "FUNCTION_BLOCK Valve IMPLEMENTS I_Valve\n"
            "VAR opening AT %Q* : INT; END_VAR // no line end",
            "Widen();",
            twincat("Action", "Widen", "", "opening := opening + Site.stride;"),
            twincat(
                "Method",
                "FB_init",
                "METHOD FB_init : BOOL\nVAR_INPUT bInitRetains, bInCopyCode : BOOL; first : INT; END_VAR",
                "opening := first;",
            ),
            twincat(
                "Property",
                "Level",
                "PROPERTY PUBLIC Level : INT",
                None,
                twincat("Get", "Get", "VAR\nEND_VAR", "Level := opening;"),
                twincat("Set", "Set", "", "opening := Level;"),
            ),
            tag("LineIds"),
        ),
    ),
    twincat_file(
        "I_Valve.TcIO",
        twincat(
            "Itf",
            "I_Valve",
            "INTERFACE I_Valve",
            None,
            twincat("Property", "Level", "PROPERTY Level : INT", None, twincat("Get", "Get", "")),
        ),
    ),
    twincat_file(
        "Mode.TcDUT", twincat("DUT", "Mode", "TYPE Mode : (SHUT := 0, OPEN) DINT := Mode.OPEN;\nEND_TYPE")
    ),
    twincat_file("Site.TcGVL", twincat("GVL", "Site", "VAR_GLOBAL CONSTANT stride : INT := 3; END_VAR")),
    twincat_file("Other.TcGVL", twincat("GVL", "Other", "VAR_GLOBAL stride : INT := 100; END_VAR")),
    twincat_file(
        "MAIN.TcPOU",
        twincat(
            "POU",
            "MAIN",
            "PROGRAM MAIN\nVAR v : Valve(10); i : I_Valve := v; level : INT;"
            " mode : Mode; t : Tc2_Standard.TON; END_VAR",
            "v(); t();\nlevel := i.Level + Other.stride;",
        ),
    ),
    twincat_file(
        "Fast.TcTTO",
        tag(
            "Task",
            tag("CycleTime", "2000"),
            tag("Priority", "4"),
            tag("PouCall", tag("Name", "MAIN")),
            Name="Fast",
        ),
    ),
]
PLCOPEN = [SEAL_IN, SELF_RESET, EDGES, FEEDBACK, ENABLED, JUMPS, INSTRUCTIONS, CHART, VENDOR_XML]
