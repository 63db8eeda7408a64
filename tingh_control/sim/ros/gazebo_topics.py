"""The topics that `ros_gz_bridge` carries between our model in Gazebo and the driver node."""

from tingh_control.export import sdf

ODOMETRY, IMU, WRENCH = "gazebo/odometry", "gazebo/imu", "gazebo/wrench"
JOINTS, MOTORS, CANT = "gazebo/joint_states", "gazebo/motor_speeds", "gazebo/cant"
CONTROL, CONTROL_TYPE = "gazebo/control", "ros_gz_interfaces/srv/ControlWorld"  # a service

BRIDGED = {
    ODOMETRY: ("nav_msgs/msg/Odometry", sdf.ODOMETRY, "gz.msgs.Odometry", "GZ_TO_ROS"),
    IMU: ("sensor_msgs/msg/Imu", sdf.IMU_TOPIC, "gz.msgs.IMU", "GZ_TO_ROS"),
    WRENCH: ("geometry_msgs/msg/WrenchStamped", sdf.WRENCH, "gz.msgs.Wrench", "GZ_TO_ROS"),
    JOINTS: ("sensor_msgs/msg/JointState", sdf.JOINTS, "gz.msgs.Model", "GZ_TO_ROS"),
    MOTORS: ("actuator_msgs/msg/Actuators", sdf.MOTORS, "gz.msgs.Actuators", "ROS_TO_GZ"),
    CANT: ("std_msgs/msg/Float64", sdf.CANT, "gz.msgs.Double", "ROS_TO_GZ"),
}
"""By the name in ROS: the type there, the name and the type in Gazebo, and the direction."""


def bridge_configuration() -> list[dict[str, str]]:
    """Return the content of the bridge's YAML file."""
    keys = "ros_topic_name", "ros_type_name", "gz_topic_name", "gz_type_name", "direction"
    return [dict(zip(keys, (name, *row))) for name, row in BRIDGED.items()]
