"""Private: the algorithms. None of them knows of ROS or reads a clock."""
