# What the hardware must do now. The stamp is that of the state it answers.
std_msgs/Header header
float64[6] rotor_speeds_hz  # finite, from 0 to the airframe's limit
float64 cant_angle  # rad; rotor i tilts by (-1)^i times this about its arm
geometry_msgs/Wrench unallocated  # desired minus produced, body frame
bool[6] saturated  # the wrench asked this rotor for its limit, or more
bool armed  # false: stop the motors
float64 allocation_angle  # rad, the cant angle that the speeds were computed for
float64 compute_time  # s, selection plus allocation; 0 where it was not measured
