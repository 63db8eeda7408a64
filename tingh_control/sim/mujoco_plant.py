"""The second plant, on MuJoCo. It exists to catch the first one's mistakes."""

from math import ceil, hypot

import numpy as np

from tingh_control.model.airframe import Array
from tingh_control.model.rotations import rotate, unrotate
from tingh_control.model.vectors import ZERO, Vector, across, add, applied, cross, dot, limit, plus
from tingh_control.settings.errors import require
from tingh_control.settings.scenario import Scenario
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import State
from tingh_control.sim.mujoco_model import RADIUS, Body, model_xml
from tingh_control.sim.plant import Plant

_FREE_STEP, _CONTACT_STEP = 1e-3, 2e-4
_STICK = 250.0  # rad/s, of the tip on the wall


class MujocoPlant(Plant):
    """Only the drive and the rotors' efficiency and inertia are shared with the built-in plant."""

    def __init__(self, settings: Settings, scenario: Scenario, seed: int = 0) -> None:
        super().__init__(settings, scenario, seed)
        self._mujoco = mujoco = require("mujoco", "--physics mujoco")
        centre, tip = settings.flaws.centre_of_mass, settings.tool.tip
        body = Body(self._frame, centre, self.rotors.errors, tip, self._feet)
        xml = model_xml(body, self.state, self._floor, self._wall)
        self._model = mujoco.MjModel.from_xml_string(xml)
        self._data = mujoco.MjData(self._model)
        self._data.qpos[7:] = self.drive.cant_angle
        self._tip_geom = self._model.geom("tip").id
        self._rotor_controls = self._data.ctrl[6:36].reshape(6, 5)
        self._airspeeds = self._data.sensordata.reshape(7, 3)
        sites = [*(f"disc{n}" for n in range(1, 7)), "centre"]
        self._sites, self._shares = (
            [self._model.site(n).id for n in sites],
            np.array(self.rotors.shares),
        )
        self._pressed, self._stretch = 0.0, ZERO
        self._tip_mass = 1.0 / (1.0 / self._frame.mass + dot(tip, tip) / min(self._frame.inertia))
        air = self._air
        # From a hub's in-plane airspeed to its drag along x, y and its flapping about x, y.
        self._rotor_air = np.array(
            [[-air.rotor_drag, 0, 0, -air.flapping], [0, -air.rotor_drag, air.flapping, 0]]
        )

    def _integrate(self, duration: float) -> None:
        friction = self.wall_friction(duration)
        near = friction is not None
        if self._wall:  # past its edge there is none
            self._model.pair("wall_tip").margin[0] = 0.0 if near else -1e3
        steps = ceil(duration / _FREE_STEP - 1e-9)
        h = duration / steps
        inner = ceil(h / _CONTACT_STEP - 1e-9) if near else 1
        self._model.opt.timestep = h / inner
        falling = -self.state.velocity[2]
        for _ in range(steps):
            self.drive.move(h)
            self._set_controls()
            if near or self._pressed:
                self._rub(h, friction or 0.0)
            for _ in range(0 if self.held else inner):
                self._mujoco.mj_step(self._model, self._data)
                if near:
                    self._collect_contact(h / inner)
        x, y, z, qw, qx, qy, qz = self._data.qpos[:7].tolist()
        u, v, w, p, q, r = self._data.qvel[:6].tolist()
        self.state = State((x, y, z), (qx, qy, qz, qw), (u, v, w), (p, q, r))
        if z < self.ground and not self._feet:
            self.impact_speed = max(self.impact_speed, falling)

    def accelerations(self, state: State, angle: float, speeds: tuple[float, ...]) -> Array:
        """Put the model in a state; return its linear (world) and angular (body) acceleration."""
        data = self._data
        data.qpos[:] = (*state.position, state.attitude[3], *state.attitude[:3], *[angle] * 6)
        data.qvel[:] = (*state.velocity, *state.rate, *[0.0] * 6)
        self.state = state
        self.drive.place(angle, speeds)
        self._mujoco.mj_forward(self._model, data)
        self._set_controls()
        self._mujoco.mj_forward(self._model, data)
        return np.array(data.qacc[:6])

    def _set_controls(self) -> None:
        speeds, control, angle = np.array(self.drive.speeds), self._data.ctrl, self.drive.cant_angle
        airspeeds = self._airspeeds
        if self.wind != ZERO:
            airspeeds = airspeeds - self.wind @ self._data.site_xmat[self._sites].reshape(7, 3, 3)
        efficiency = self.rotors.efficiency(angle, self.state.position[2] - self.ground)
        control[:6] = angle
        self._rotor_controls[:, 0] = efficiency * self._shares * speeds * speeds
        self._rotor_controls[:, 1:] = speeds[:, None] * (airspeeds[:6, :2] @ self._rotor_air)
        airspeed = airspeeds[6].tolist()
        speed, drag = hypot(*airspeed), self._air.frame_drag
        control[36:39] = [f - c * speed * v for f, c, v in zip(self.push, drag, airspeed)]
        control[39:] = plus(self.push, self._reaction)[3:]

    def _rub(self, duration: float, friction: float) -> None:
        """Apply the wall's friction to the tip, as a spring that slips. MuJoCo's own friction is
        a convex relaxation, which would lift a sliding tip off the wall."""
        tip, normal, attitude = self._settings.tool.tip, self._face_the_tip(), self.state.attitude
        u, v, w, p, q, r = self._data.qvel[:6].tolist()
        slip = across(add((u, v, w), rotate(attitude, cross((p, q, r), tip))), normal)
        most, damping = friction * self._pressed, self._tip_mass * _STICK
        stretch = across(self._stretch, normal)
        self._stretch = limit(add(stretch, slip, -damping * _STICK * duration), most)
        force = unrotate(attitude, limit(add(self._stretch, slip, -damping), most))
        self._data.ctrl[36:] += applied(force, tip)
        self.contact.add(applied(force, tip), 0.0, duration)
        self._pressed = 0.0

    def _face_the_tip(self) -> Vector:
        """Return the wall's normal at the tip. MuJoCo has no hollow cylinder, so a curved wall is
        a plane that is laid against it there, before each step."""
        assert self.surface is not None
        x, y, z = self._data.geom_xpos[self._tip_geom].tolist()
        on_wall, normal = self.surface.shape.plane_near((x, y, z))
        if not self.surface.shape.is_flat:
            plane = self._model.geom("wall")
            plane.pos[:], plane.sameframe[:] = add(on_wall, normal, -RADIUS), 0
            self._mujoco.mju_quatZ2Vec(plane.quat, np.array(normal))
        return normal

    def _collect_contact(self, duration: float) -> None:
        contacts, local = self._data.contact, np.zeros(6)
        for index in np.flatnonzero(contacts.geom2 == self._tip_geom):
            self._mujoco.mj_contactForce(self._model, self._data, index, local)
            x, y, z = (local[:3] @ contacts.frame[index].reshape(3, 3)).tolist()
            force = unrotate(self.state.attitude, (x, y, z))
            self._pressed = float(local[0])
            self.contact.add(applied(force, self._settings.tool.tip), self._pressed, duration)
