(* SysFile and SysDir. These functions wait for the disk, which a controller's scan never does, so there each
   gives ERR_NOT_SUPPORTED. Under `plc test`, plc/testing/files.py answers them from one folder. *)

NAMESPACE SysFile

NAMESPACE SysTypes
TYPE RTS_IEC_HANDLE : POINTER TO BYTE; RTS_IEC_RESULT : UDINT; RTS_IEC_SIZE : __XWORD; END_TYPE
VAR_GLOBAL CONSTANT RTS_INVALID_HANDLE : RTS_IEC_HANDLE := ULINT#16#FFFFFFFFFFFFFFFF; END_VAR
END_NAMESPACE

TYPE ACCESS_MODE : (AM_READ, AM_WRITE, AM_APPEND, AM_READ_PLUS, AM_WRITE_PLUS, AM_APPEND_PLUS) UDINT; END_TYPE

TYPE __FileRequest : STRUCT
    action : STRING(6);
    name : STRING(255);
    mode : ACCESS_MODE;
    handle : ULINT;
    size : UDINT;                       // Of the data: first as asked, and then as done
    data : ARRAY[0..255] OF BYTE;
    result : RTS_IEC_RESULT;
END_STRUCT END_TYPE

(* The test runner watches this function, and has filled in the request by the time that its body runs. *)
FUNCTION __SERVE_FILE
VAR_IN_OUT request : __FileRequest; END_VAR
END_FUNCTION

FUNCTION __ASK : RTS_IEC_RESULT
VAR_INPUT action : STRING(6); pResult : POINTER TO RTS_IEC_RESULT; END_VAR
VAR_IN_OUT request : __FileRequest; END_VAR
request.action := action;
request.result := SysDir.CmpErrors.Errors.ERR_NOT_SUPPORTED;
__SERVE_FILE(request);
IF pResult <> 0 THEN pResult^ := request.result; END_IF
__ASK := request.result;
END_FUNCTION

FUNCTION SysFileOpen : RTS_IEC_HANDLE
VAR_INPUT szFile : STRING(255); am : ACCESS_MODE; pResult : POINTER TO RTS_IEC_RESULT; END_VAR
VAR request : __FileRequest; END_VAR
request.name := szFile;
request.mode := am;
SysFileOpen := RTS_INVALID_HANDLE;
IF __ASK('open', pResult, request) = 0 THEN SysFileOpen := request.handle; END_IF
END_FUNCTION

(* Gives the number of bytes read, which is less than ulSize at the end of the file. *)
FUNCTION SysFileRead : RTS_IEC_SIZE
VAR_INPUT hFile : RTS_IEC_HANDLE; pbyBuffer : POINTER TO BYTE; ulSize : RTS_IEC_SIZE; END_VAR
VAR_INPUT pResult : POINTER TO RTS_IEC_RESULT; END_VAR
VAR request : __FileRequest; END_VAR
request.handle := hFile;
REPEAT
    request.size := TO_UDINT(MIN(ulSize - SysFileRead, SIZEOF(request.data)));
    IF __ASK('read', pResult, request) <> 0 THEN RETURN; END_IF
    MEMCPY(pbyBuffer + SysFileRead, ADR(request.data), request.size);
    SysFileRead := SysFileRead + request.size;
UNTIL request.size < SIZEOF(request.data) END_REPEAT
END_FUNCTION

FUNCTION SysFileWrite : RTS_IEC_SIZE
VAR_INPUT hFile : RTS_IEC_HANDLE; pbyBuffer : POINTER TO BYTE; ulSize : RTS_IEC_SIZE; END_VAR
VAR_INPUT pResult : POINTER TO RTS_IEC_RESULT; END_VAR
VAR request : __FileRequest; END_VAR
request.handle := hFile;
REPEAT
    request.size := TO_UDINT(MIN(ulSize - SysFileWrite, SIZEOF(request.data)));
    MEMCPY(ADR(request.data), pbyBuffer + SysFileWrite, request.size);
    IF __ASK('write', pResult, request) <> 0 THEN RETURN; END_IF
    SysFileWrite := SysFileWrite + request.size;
UNTIL SysFileWrite = ulSize END_REPEAT
END_FUNCTION

FUNCTION SysFileClose : RTS_IEC_RESULT
VAR_INPUT hFile : RTS_IEC_HANDLE; END_VAR
VAR request : __FileRequest; END_VAR
request.handle := hFile;
SysFileClose := __ASK('close', 0, request);
END_FUNCTION

FUNCTION SysFileDelete : RTS_IEC_RESULT
VAR_INPUT szFileName : STRING(255); END_VAR
VAR request : __FileRequest; END_VAR
request.name := szFileName;
SysFileDelete := __ASK('delete', 0, request);
END_FUNCTION

END_NAMESPACE

NAMESPACE SysDir.CmpErrors.Errors
{attribute 'qualified_only'}
VAR_GLOBAL CONSTANT
    ERR_OK : UDINT := 16#00;
    ERR_FAILED : UDINT := 16#01;
    ERR_PARAMETER : UDINT := 16#02;
    ERR_NOTINITIALIZED : UDINT := 16#03;
    ERR_TIMEOUT : UDINT := 16#05;
    ERR_NOBUFFER : UDINT := 16#06;
    ERR_NOTIMPLEMENTED : UDINT := 16#0C;
    ERR_NO_OBJECT : UDINT := 16#10;
    ERR_INVALID_HANDLE : UDINT := 16#14;
    ERR_NOT_SUPPORTED : UDINT := 16#18;
END_VAR
END_NAMESPACE
