"""Your own controller: on the direct loop, or with --node in place of `pose_controller`."""

import sys

import numpy as np

from tingh_control import run_node, simulate


class Pid:
    mass, inertia, integral = 3.5, np.array([0.147, 0.155, 0.251]), np.zeros(3)

    def control(self, state, reference):
        error = reference.position - state.position
        self.integral = self.integral + error * state.dt
        feedback = 16 * error + 6 * (reference.velocity - state.velocity) + 12 * self.integral
        force = self.mass * (reference.acceleration + feedback + [0, 0, 9.81])
        turn = state.rotation.T @ reference.rotation
        angles = 0.5 * (turn - turn.T)[[2, 0, 1], [1, 2, 0]]
        rates = turn @ reference.angular_velocity - state.angular_velocity
        moment = self.inertia * ([40, 40, 12] * angles + [9, 9, 5] * rates)
        return state.rotation.T @ (force - state.external_force), moment


if __name__ == "__main__" and "--node" in sys.argv:
    run_node(controller=Pid(), vehicle="lab")
elif __name__ == "__main__":
    print(simulate("level_eight", vehicle="lab", controller=Pid()))
