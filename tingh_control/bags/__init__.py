"""Private: messages, and rosbag2 files."""
