"""Private: the ROS nodes, and the only place that imports rclpy."""
