(* Tc2_System: messages. A scan only queues them; plc/runtime/messages.py formats and shows them. *)

NAMESPACE Tc2_System

VAR_GLOBAL CONSTANT
    ADSLOG_MSGTYPE_HINT : DWORD := 16#01;
    ADSLOG_MSGTYPE_WARN : DWORD := 16#02;
    ADSLOG_MSGTYPE_ERROR : DWORD := 16#04;
    ADSLOG_MSGTYPE_LOG : DWORD := 16#10;
    ADSLOG_MSGTYPE_MSGBOX : DWORD := 16#20;
    ADSLOG_MSGTYPE_RESOURCE : DWORD := 16#40;
    ADSLOG_MSGTYPE_STRING : DWORD := 16#80;
END_VAR

TYPE
    __Message : STRUCT mask : DWORD; format, text : T_MaxString; number : LREAL; END_STRUCT
    __MessageRing : STRUCT count : ULINT; latest : ARRAY[0..63] OF __Message; END_STRUCT
END_TYPE

VAR_GLOBAL NON_RETAIN __Messages : __MessageRing; END_VAR

FUNCTION __QUEUE_MESSAGE : DINT
VAR_INPUT mask : DWORD; format, text : T_MaxString; number : LREAL; END_VAR
VAR message : REFERENCE TO __Message; END_VAR
message REF= __Messages.latest[__Messages.count MOD 64];
message.mask := mask;
message.format := format;
message.text := text;
message.number := number;
__Messages.count := __Messages.count + 1;
END_FUNCTION

FUNCTION ADSLOGSTR : DINT
VAR_INPUT msgCtrlMask : DWORD; msgFmtStr, strArg : T_MaxString; END_VAR
ADSLOGSTR := __QUEUE_MESSAGE(msgCtrlMask, msgFmtStr, strArg, 0.0);
END_FUNCTION

FUNCTION ADSLOGDINT : DINT
VAR_INPUT msgCtrlMask : DWORD; msgFmtStr : T_MaxString; dintArg : DINT; END_VAR
ADSLOGDINT := __QUEUE_MESSAGE(msgCtrlMask, msgFmtStr, '', dintArg);
END_FUNCTION

FUNCTION ADSLOGLREAL : DINT
VAR_INPUT msgCtrlMask : DWORD; msgFmtStr : T_MaxString; lrealArg : LREAL; END_VAR
ADSLOGLREAL := __QUEUE_MESSAGE(msgCtrlMask, msgFmtStr, '', lrealArg);
END_FUNCTION

END_NAMESPACE
