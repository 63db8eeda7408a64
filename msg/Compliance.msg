# Yield to an external force as a mass on a spring and a damper would, about the present pose.
# Each has a value for each axis of the world frame. The next request ends it.
geometry_msgs/Vector3 stiffness  # N/m; with 0 the vehicle stays wherever it is pushed
geometry_msgs/Vector3 damping  # N s/m; 0 for nearly critical damping
geometry_msgs/Vector3 mass  # kg, no less than the vehicle's; 0 for the least that is safely stable
