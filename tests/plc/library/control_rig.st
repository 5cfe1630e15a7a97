PROGRAM rig
VAR
    pid : PidController;
    average : MovingAverage;
    ramp : SetpointRamp;
    progress : ProgressMonitor;
    gauge : Pkr251Gauge;
    closed : BOOL;     // The PID drives a first-order lag of 10 s
END_VAR
IF closed THEN pid.measurement := pid.measurement + (pid.output - pid.measurement) * 0.001; END_IF
pid();
average();
ramp();
progress();
gauge();
END_PROGRAM
