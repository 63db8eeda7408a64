# Private: a request that gets an answer. The actions and the Python API are its public forms.
uint8 GO_ON=0  # repeated by the sender; without it the vehicle stops and hovers
uint8 CANCEL=1
uint8 TAKE_OFF=2
uint8 LAND=3
uint8 GO_TO=4
uint8 FOLLOW=5
uint8 CONTACT=6
uint8 STREAM=7  # one point, answered only if it is refused; what is NaN in it is to be estimated
uint8 COMPLY=8  # the point's position, velocity and acceleration hold stiffness, damping and mass

trajectory_msgs/MultiDOFJointTrajectory points
uint8 task
bool keeps_heading  # the points' attitudes are turned to the present heading
float64 height  # m; in these four, 0 is the vehicle's own
float64 force  # N
float64 hold  # s
float64 speed  # m/s
uint32 number  # drawn by the sender
