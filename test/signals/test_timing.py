"""The one timer class."""

from tingh_control.signals.timing import NEVER, Timer


def test_a_timer_starts_again_or_counts_down_when_its_condition_lapses():
    strict, forgiving = Timer(1.0), Timer(1.0)
    flickering = [True, True, True, False] * 3
    assert not any(strict.has_lasted(each, 0.25) for each in flickering)
    assert [forgiving.has_mostly_lasted(each, 0.25) for each in flickering].index(True) == 6


def test_a_timer_that_was_never_started_has_run_out_by_steps_and_by_the_clock():
    timer = Timer(1.0, NEVER)
    assert (timer.was_started, timer.has_run_out, timer.has_run_out_at(0.0)) == (False, True, True)
    timer.restart(5.0)
    assert (timer.was_started, timer.has_run_out) == (True, False)
    assert [timer.has_run_out_at(now) for now in (5.5, 6.0, 6.1)] == [False, False, True]
    timer.restart(NEVER)
    assert (timer.was_started, timer.has_run_out, timer.has_run_out_at(5.0)) == (False, True, True)


def test_a_clock_that_is_set_back_starts_the_count_again():
    timer = Timer(1.0, 100.0)
    assert [timer.has_run_out_at(now) for now in (20.0, 20.9, 21.1)] == [False, False, True]
