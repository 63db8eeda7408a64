"""The thresholds of the supervisor's monitors. Those that a user may set are in `supervisor.*`.

Forces are shares of the vehicle's weight, so that they hold for a vehicle of any size.
"""

from math import radians
from typing import Final

# Before arming.
STEADY_TIME: Final = 0.995  # s: a second of samples, whatever the rounding of their sum
MAX_GROUND_SPEED: Final = 0.3  # m/s: above any noise, and below that of a vehicle being carried
MAX_GROUND_TILT: Final = radians(20.0)  # on a steeper slope the feet may slip, or the vehicle tip

# Take-off.
CUT_HEIGHT: Final = 0.4  # m: a fall from here does less harm than flying on out of control
ASTRAY_DISTANCE: Final = 0.08  # m from the reference: more than any sound lift-off strays,
FLEEING_SPEED: Final = 0.4  # m/s, while it still moves away this fast
MAX_TAKE_OFF_TILT: Final = radians(25.0)  # from the reference, a moment ahead
MAX_TAKE_OFF_YAW: Final = radians(30.0)
TAKE_OFF_SHORTFALL_TIME: Final = 0.25  # s: so that a weak rotor is landed from a few centimetres

# Flight. A monitor's first time gives the goal up, and its second lands the vehicle.
GEOFENCE_SLACK: Final = 0.2  # m that the vehicle may be outside a fence that its reference respects
MAX_POSITION_ERROR: Final = 0.3  # m: several times what a hard shove or a gust causes
MAX_HEADING_ERROR: Final = radians(30.0)
TRACKING_TIMES: Final = (1.0, 3.0)  # s: a vehicle in control is on its way back within the first
MAX_SHORTFALL: Final = 0.02  # of the weight: smaller shortfalls are noise that touches a limit
SHORTFALL_TIMES: Final = (1.0, 2.0)  # s: the servo and the lean cure a passing one within the first
MAX_HOVER_LIFT: Final = 1.8  # of the weight: a file that is 20% off twice over needs only 1.5
MAX_THRUST_USED: Final = 0.8  # of all rotors' full thrust: with less in reserve, control is lost
MAX_TRIM_MOMENT: Final = 0.12  # of the weight times the arm: three times a usual imbalance,
MAX_TRIM_THRUST: Final = 0.65  # if it also takes this much of one rotor's full thrust
LOW_THRUST_TIME: Final = 1.0  # s: longer than any acceleration of that size can last indoors

# Contact.
MAX_FORCE_ERROR: Final = 0.25  # of the commanded force, in the mean over half a second
FORCE_ERROR_TIME: Final = 2.5  # s: the regulator has taken up a steady disturbance by then
