(* A small framework of our own, with the names by which `plc test` finds its way in TcUnit. *)

NAMESPACE GVL_TcUnit
VAR_GLOBAL
    TcUnitRunner : FB_TcUnitRunner;
    AdsMessageQueue : Queue;
    CurrentTestSuiteBeingCalled : POINTER TO FB_TestSuite;
    CurrentTestNameBeingCalled : T_MaxString;
    CurrentTestIsFinished : BOOL;
    NumberOfInitializedTestSuites : UINT;
    TestSuiteAddresses : ARRAY[1..4] OF POINTER TO FB_TestSuite;
    current : POINTER TO FB_Test;
    ballast : ARRAY[0..99999] OF BYTE := [99999(0), 7];     // Large, and nearly all zeros
END_VAR
END_NAMESPACE

TYPE Queue : STRUCT MemRingBuffer : FB_MemRingBuffer; END_STRUCT END_TYPE

FUNCTION_BLOCK FB_Test
VAR PUBLIC name, AssertionMessage : T_MaxString; TestIsFinished, TestIsSkipped, TestIsFailed : BOOL; END_VAR
METHOD SetName VAR_INPUT Name : T_MaxString; END_VAR THIS^.name := Name; END_METHOD
END_FUNCTION_BLOCK

FUNCTION_BLOCK FB_AdsAssertMessageFormatter
METHOD LogAssertFailure
VAR_INPUT Expected, Actual, Message : T_MaxString; END_VAR
ADSLOGSTR(ADSLOG_MSGTYPE_ERROR, 'failed: %s', Message);
END_METHOD
END_FUNCTION_BLOCK

FUNCTION_BLOCK FB_TestSuite
VAR PUBLIC
    {attribute 'instance-path'} InstancePath : T_MaxString;
    Tests : ARRAY[1..8] OF FB_Test;
    NumberOfTests : UINT;
    formatter : FB_AdsAssertMessageFormatter;
END_VAR

METHOD FB_init : BOOL
VAR_INPUT bInitRetains, bInCopyCode : BOOL; END_VAR
NumberOfInitializedTestSuites := NumberOfInitializedTestSuites + 1;
TestSuiteAddresses[NumberOfInitializedTestSuites] := THIS;
END_METHOD

METHOD check
VAR_INPUT wanted, found : LINT; what : T_MaxString; END_VAR
IF wanted <> found AND NOT CurrentTestIsFinished THEN
    current^.TestIsFailed := TRUE;
    formatter.LogAssertFailure(TO_STRING(wanted), TO_STRING(found), what);
END_IF
END_METHOD
END_FUNCTION_BLOCK

FUNCTION TEST
VAR_INPUT name : T_MaxString; END_VAR
VAR suite : REFERENCE TO FB_TestSuite; i : UINT := 1; END_VAR
suite REF= CurrentTestSuiteBeingCalled^;
WHILE i <= suite.NumberOfTests AND suite.Tests[i].name <> name DO i := i + 1; END_WHILE
current := ADR(suite.Tests[i]);
CurrentTestNameBeingCalled := name;
IF i > suite.NumberOfTests THEN current^.SetName(name); suite.NumberOfTests := i; END_IF
CurrentTestIsFinished := current^.TestIsFinished;
END_FUNCTION

FUNCTION TEST_FINISHED
current^.TestIsFinished := CurrentTestIsFinished := TRUE;
END_FUNCTION

FUNCTION_BLOCK FB_TcUnitRunner
VAR AllTestSuitesFinished : BOOL; i, k : UINT; END_VAR
IF AllTestSuitesFinished THEN RETURN; END_IF
AllTestSuitesFinished := TRUE;
FOR i := 1 TO NumberOfInitializedTestSuites DO
    CurrentTestSuiteBeingCalled := TestSuiteAddresses[i];
    CurrentTestSuiteBeingCalled^();
    FOR k := 1 TO CurrentTestSuiteBeingCalled^.NumberOfTests DO
        current := ADR(CurrentTestSuiteBeingCalled^.Tests[k]);
        AllTestSuitesFinished R= NOT (current^.TestIsFinished OR current^.TestIsSkipped);
    END_FOR
END_FOR
END_FUNCTION_BLOCK

FUNCTION RUN
TcUnitRunner();
END_FUNCTION
