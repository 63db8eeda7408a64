# The supervisor's state: sent on every change, and at 25 Hz otherwise.
uint8 DISARMED=0
uint8 ARMED=1
uint8 TAKING_OFF=2
uint8 FLYING=3
uint8 LANDING=4
uint8 FAILSAFE=5
uint8 EMERGENCY_STOP=6

uint8 RESPONSE_NONE=0
uint8 RESPONSE_HOLD=1
uint8 RESPONSE_LAND=2
uint8 RESPONSE_HAND_OVER=3
uint8 RESPONSE_CUT_MOTORS=4

uint8 MISSION_NONE=0
uint8 MISSION_RUNNING=1
uint8 MISSION_COMPLETED=2
uint8 MISSION_ABORTED=3

uint8 CONTACT_NONE=0
uint8 CONTACT_TRANSIT=1
uint8 CONTACT_ALIGN=2
uint8 CONTACT_APPROACH=3
uint8 CONTACT_PRESS=4
uint8 CONTACT_RELEASE=5
uint8 CONTACT_RETREAT=6
uint8 CONTACT_COMPLY=7  # no phase of a touch: the vehicle yields to whatever pushes it

std_msgs/Header header
uint8 mode
uint8 response
string reason
bool simulated  # true in simulation and replay: hardware must not obey
float64 thrust_scale  # 0 with the motors off, 1 in the air
uint8 mission
builtin_interfaces/Time mission_start  # time zero of the scenario
uint8 contact_phase
geometry_msgs/Vector3 contact_normal  # world frame, out of the wall
float64 contact_force  # N, commanded
