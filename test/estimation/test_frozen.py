import pytest

from tingh_control.estimation.frozen import FrozenDetector


@pytest.mark.parametrize(
    ("is_noisy", "patience", "frozen_at"), [(True, 0, [1, 2, 3, 5]), (True, 2, [3]), (False, 0, [])]
)
def test_a_noisy_sensor_is_frozen_while_it_has_repeated_for_too_long(is_noisy, patience, frozen_at):
    detector, values = FrozenDetector(is_noisy, patience), [1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 3.0]
    assert [k for k, value in enumerate(values) if detector.step((0.0, value), 1.0)] == frozen_at
