"""The vehicle as other tools know it: URDF for ROS, and SDF for Gazebo."""
