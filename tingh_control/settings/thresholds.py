"""The thresholds at which a sensor, an actuator or the flight counts as faulty, and their reasons.

Those that a user may set are in `supervisor.*`, `estimator.*` and `contact.*` instead. A filter's
time constants and a protocol's timeouts stand in their own modules.

The values hold for a vehicle of any size. A force is a share of the weight, or else it is in N for
the paper's vehicle and marked "scaled": it is then multiplied by `Airframe.force_scale`. A length
that is marked so is multiplied by `Airframe.length_scale`.
"""

from math import radians
from typing import Final

# MoCap.
GATE_ACCELERATION: Final = 20.0  # m/s², rad/s²: the most that a vehicle can do during a gap
MAX_SHARE_OF_HOPS: Final = 0.05  # of recent poses: one glitch and its return make only 0.02
MAX_SHARE_INVALID: Final = 0.3  # of recent poses: a passing occlusion stays below this
TWIST_TOLERANCE: Final = 0.02  # m between the summed velocity and the poses: far above their noise
TURN_TOLERANCE: Final = radians(3.0)  # likewise for a rate: real gyroscopes stay within it

# The IMU.
IMU_FROZEN_TIME: Final = 0.025  # s of one sample: a driver may poll faster than its IMU measures
IMU_PROOF_TIME: Final = 0.3  # s of agreement with MoCap, in which a wrong unit or axis shows
MAX_IMU_FORCE_ERROR: Final = 2.5  # m/s²: twice the largest bias, and a quarter of gravity
MAX_IMU_RATE_ERROR: Final = 1.0  # rad/s: far above any bias, and below a rate given in degrees
# In a quick circling motion, a gyroscope that leads the poses by 30 ms more than the file says
# also seems turned, by up to 20°.
MAX_GYRO_MISALIGNMENT: Final = radians(25.0)

# The force sensor.
FORCE_FROZEN_TIME: Final = 0.15  # s of one reading: a sensor as slow as 10 Hz may be polled faster
MAX_PHANTOM_FORCE: Final = 0.08  # of the weight: a measured force this large must move the vehicle
MAX_MISSED_WALL_FORCE: Final = 0.12  # of the weight: a wall that pushes so hard must be measured
FORCE_CONTRADICTION_TIME: Final = 0.15  # s: longer than the jolt of a touch

# The servo.
SERVO_TOLERANCE: Final = radians(2.5)  # between reading and command: backlash and offset are less
SERVO_GAIN_ERROR: Final = 0.1  # of the command, on top of that: a linkage's ratio may be so far off
SERVO_STALL_TIME: Final = 0.2  # s without progress, beyond the delay and lag that the file gives

# A stopped rotor.
MIN_ROTOR_LOSS: Final = 0.06  # of the weight, a third of a rotor's share: gusts can mimic less
ROTOR_LOST_SHARES: Final = (0.7, 1.35)  # of the rotor's thrust: all of it, within the model's error
MAX_ROTOR_MISFIT: Final = 0.3  # of that loss: a shove has another line of action, and fits worse
ROTOR_STOP_TIME: Final = 0.025  # s: three samples, since every further one tips the vehicle more

# Before arming.
STEADY_TIME: Final = 0.995  # s: a second of samples, whatever the rounding of their sum
MAX_GROUND_SPEED: Final = 0.3  # m/s: above any noise, and below that of a vehicle being carried
MAX_GROUND_TILT: Final = radians(20.0)  # on a steeper slope the feet may slip, or the vehicle tip

# Take-off.
CUT_HEIGHT: Final = 0.4  # m: a fall from here does less harm than flying on out of control
RISEN_HEIGHT: Final = 0.1  # m: half of the lowest take-off, and far more than MoCap's noise
UNSEEN_HEIGHTS: Final = (0.25, 0.43)  # m that it could reach unseen: to pulse, and to stop at 0.5 m
MAX_LIFT_OFF_THRUST: Final = 1.45  # of the file's weight: enough with 20% more mass, 15% less lift
SWAP_EVIDENCE: Final = 0.13  # s of perfect fit: sound take-offs stay well below, even when shoved
ASTRAY_DISTANCE: Final = 0.08  # m from the reference: more than any sound lift-off strays
FLEEING_SPEED: Final = 0.4  # m/s at which it still moves away: after a shove it would be braking
MAX_TAKE_OFF_TILT: Final = radians(25.0)  # from the reference: more than a slope that we arm on
MAX_TAKE_OFF_YAW: Final = radians(30.0)  # from the reference: a sound lift-off turns far less
TAKE_OFF_SHORTFALL_TIME: Final = 0.25  # s: so that a weak rotor is landed from a few centimetres

# Flight. A monitor's first time gives the goal up, and its second lands the vehicle.
GEOFENCE_SLACK: Final = 0.2  # m that the vehicle may be outside a fence that its reference respects
MAX_POSITION_ERROR: Final = 0.3  # m: several times what a hard shove or a gust causes
MAX_HEADING_ERROR: Final = radians(30.0)  # likewise
TRACKING_TIMES: Final = (1.0, 3.0)  # s: a vehicle in control is on its way back within the first
MAX_SHORTFALL: Final = 0.02  # of the weight: smaller shortfalls are noise that touches a limit
SHORTFALL_TIMES: Final = (1.0, 2.0)  # s: the servo and the lean cure a passing one within the first
MAX_HOVER_LIFT: Final = 1.8  # of the weight: a file that is 20% off twice over needs only 1.5
MAX_THRUST_USED: Final = 0.8  # of all rotors' full thrust: with less in reserve, control is lost
MAX_TRIM_MOMENT: Final = 0.12  # of the weight times the arm: three times a usual imbalance
MAX_TRIM_THRUST: Final = 0.65  # of one rotor's full thrust: with such a moment, little is left
LOW_THRUST_TIME: Final = 1.0  # s: longer than any acceleration of that size can last indoors

# Contact.
MIN_WALL_GAP: Final = 0.04  # m, scaled, from a rotor or a foot: a wall that is 5° off takes half
BUMP_FORCE: Final = 3.0  # N, scaled, above the detection force: more than a gust, so an obstacle
MAX_FORCE_ERROR: Final = 0.25  # of the commanded force, in the mean: regulation leaves far less
FORCE_ERROR_TIME: Final = 2.5  # s: the regulator has taken up a steady disturbance by then
MAX_WALL_TRAVEL: Final = 0.03  # m that a wall may yield: one that yields more is not a wall
MAX_TIME_OFF_FORCE: Final = 15.0  # s in all, plus one search: gusts may never let the tip hold
MAX_TIME_OFF_WALL: Final = 0.4  # s without force in a slide: a bounce is over sooner
MAX_TIP_ERROR: Final = 0.03  # m from the path in a slide: several times what friction causes
MAX_FRICTION: Final = 1.2  # of the normal force, more than rubber has: a larger drag is a snag
DRAG_SLACK: Final = 1.5  # N, scaled, on top of that: for the sensor's noise and drift

# A user's own controller. Ours takes over at these, while it can still catch the vehicle.
MAX_OWN_POSITION_ERROR: Final = 0.4  # m: a little more than the error at which a goal is given up
MAX_OWN_SPEED_ERROR: Final = 1.0  # m/s: ours brakes from this within a quarter of a metre
MAX_OWN_ATTITUDE_ERROR: Final = radians(25.0)  # more than our own lean, and far from the tilt limit
MAX_OWN_RATE_ERROR: Final = 2.0  # rad/s: ours stops such a turn within ten degrees

# Landing.
STALL_TIMES: Final = (0.3, 2.0)  # s of stalled descent: near the known ground, and anywhere else
GEAR_TRAVEL: Final = 0.05  # m, scaled, that landing gear may yield: a vehicle that sinks more falls
