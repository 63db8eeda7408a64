# Private: how an order stands. Sent ten times a second while it runs, and whenever it is repeated.
uint8 RUNNING=0
uint8 DONE=1
uint8 REFUSED=2
uint8 ABORTED=3
uint8 CANCELED=4

uint32 number
uint8 outcome
string message
float64 progress
geometry_msgs/Point position
uint8 contact_phase
float64 contact_force
