from concurrent.futures import ThreadPoolExecutor

import pytest

from symbolic_bath.deadline import TimeLimitError, within


def spin():
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


def test_quick_work_returns_its_result():
    assert within(60, lambda: 7) == 7


def test_endless_work_is_stopped_even_if_it_swallows_exceptions():
    with pytest.raises(TimeLimitError, match="0.05 s"):
        within(0.05, spin)


def test_an_inner_limit_does_not_catch_the_outer_one():
    with pytest.raises(TimeLimitError, match="0.05 s"):
        within(0.05, lambda: within(60, spin))


def test_the_limit_works_outside_the_main_thread():
    with ThreadPoolExecutor() as pool, pytest.raises(TimeLimitError):
        pool.submit(within, 0.05, spin).result()


def test_an_interruption_inside_a_finaliser_is_silent(monkeypatch):
    class Slow:
        def __del__(self):
            spin()

    reports = []
    monkeypatch.setattr("sys.unraisablehook", reports.append)
    with pytest.raises(TimeLimitError):
        within(0.05, lambda: (bool(Slow()), spin()))
    assert reports == []
