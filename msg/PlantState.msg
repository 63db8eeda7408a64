# What only a simulator knows, over the period that ends at the stamp.
std_msgs/Header header
float64 cant_angle  # rad, at the stamp
float64 contact_force  # N, mean along the wall's normal
float64 peak_contact_force  # N
geometry_msgs/Point tip  # world frame, at the stamp
