# Whether the motors can turn, as the hardware's driver sees it. Sent at 25 Hz or more.
uint8 DISARMED=0
uint8 ON_GROUND=1  # armed for our flight, or about to be: stop and disarm both cut the motors
uint8 IN_FLIGHT=2  # armed for our flight, and not known to be down: only stop cuts them
uint8 NOT_OURS=3  # armed for somebody else's flight, which the driver leaves alone
uint8 UNKNOWN=4  # the driver does not hear the hardware

uint8 state
string message  # the same in words, such as "PX4 is armed on the ground"
