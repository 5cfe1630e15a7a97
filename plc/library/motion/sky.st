// The turning of the sky in the focal plane of an alt-azimuth telescope. It is pure geometry, in degrees.

// The mean sidereal time (IAU 2006) at an east longitude, from 0 to 360. `ut1` is in Unix seconds.
FUNCTION SiderealAngle : LREAL
VAR_INPUT ut1, longitude : LREAL; END_VAR
VAR days, centuries, turns : LREAL; END_VAR
days := (ut1 - 946728000.0) / 86400.0;
centuries := days / 36525.0;
turns := 0.7790572732640 + 0.00273781191135448 * days + (days - LINT_TO_LREAL(LREAL_TO_LINT(days)))
         + (0.014506 + centuries * (4612.156534 + centuries * 1.3915817)) / 1296000.0;
SiderealAngle := NearestTurn(360.0 * turns + longitude, 180.0);
END_FUNCTION

// The angle, plus the whole turns that bring it nearest to another.
FUNCTION NearestTurn : LREAL
VAR_INPUT angle, near : LREAL; END_VAR
NearestTurn := angle + 360.0 * LINT_TO_LREAL(LREAL_TO_LINT((near - angle) / 360.0));
END_FUNCTION

TYPE SkyPlace : STRUCT
    elevation : LREAL;
    parallactic_angle : LREAL;         // From -180 to 180; positive west of the meridian
END_STRUCT END_TYPE

FUNCTION PlaceOnSky : SkyPlace
VAR_INPUT hour_angle, declination, latitude : LREAL; END_VAR
VAR CONSTANT DEGREE : LREAL := 0.017453292519943295; END_VAR
VAR h, d, l, across, along : LREAL; END_VAR
h := hour_angle * DEGREE;
d := declination * DEGREE;
l := latitude * DEGREE;
across := COS(l) * SIN(h);
along := SIN(l) * COS(d) - COS(l) * SIN(d) * COS(h);
PlaceOnSky.parallactic_angle := ATAN2(across, along) / DEGREE;
PlaceOnSky.elevation := ATAN2(SIN(l) * SIN(d) + COS(l) * COS(d) * COS(h), SQRT(across * across + along * along)) / DEGREE;
END_FUNCTION
