"""The names of the topics that carry the signals. All but two are relative."""

POSE = "mocap/pose"
ODOMETRY = "mocap/odometry"
IMU = "imu"
RAW = "wrench/raw"
SERVO = "actuator/state"
READY = "actuator/ready"
ALARM = "actuator/alarm"

STATE = "state"
MEASURED = "state/measured"
FILTERED = "wrench/filtered"
REFERENCE = "reference"
FLIGHT = "flight/state"
DESIRED = "wrench/desired"
LEAN = "lean"
SELECTION = "cant/selection"
COMMAND = "actuator/command"

GOAL = "goal"
GOAL_2D = "goal_pose"
STREAM = "reference/stream"
CONTACT_GOAL = "contact/goal"
CONTACT_FORCE = "contact/force"

TRUTH = "sim/ground_truth"
PLANT = "sim/plant"
FINISHED = "sim/finished"

CLOCK = "/clock"
DIAGNOSTICS = "/diagnostics"

SENSORS = (POSE, ODOMETRY, IMU, RAW, SERVO)
REPLAYED = (*SENSORS, REFERENCE, FLIGHT)
RECORDED = (*REPLAYED, STATE, FILTERED, DESIRED, LEAN, SELECTION, COMMAND, TRUTH, PLANT)
REQUESTS = (GOAL, GOAL_2D, STREAM, CONTACT_GOAL, CONTACT_FORCE)


def mocap_topics(velocities: bool) -> tuple[str, str]:
    """Return the MoCap topic that a vehicle expects, and then the other."""
    return (ODOMETRY, POSE) if velocities else (POSE, ODOMETRY)
