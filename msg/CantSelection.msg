# The cant angle chosen for one desired wrench. The stamp is that wrench's.
uint8 NOMINAL=0
uint8 RELAXED=1
uint8 INFEASIBLE=2

std_msgs/Header header
float64 angle  # rad
uint8 status
float64 margin  # N, from the desired force to the nearest face; negative outside
geometry_msgs/Wrench wrench  # body frame
float64[] rotor_speeds_hz  # empty, unless the selector solved for them too (baseline)
float64 compute_time  # s; 0 where it was not measured
