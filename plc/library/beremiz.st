(* In Beremiz projects these types mark the variables that a screen shows. Here they are ordinary. *)
TYPE
    HMI_BOOL : BOOL;    HMI_NODE : BOOL;    HMI_REAL : REAL;    HMI_STRING : STRING;
    HMI_SINT : SINT;    HMI_INT : INT;      HMI_DINT : DINT;    HMI_LINT : LINT;
    HMI_USINT : USINT;  HMI_UINT : UINT;    HMI_UDINT : UDINT;  HMI_ULINT : ULINT;
END_TYPE
