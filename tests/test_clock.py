import time

from bci.clock import wall_time


def test_wall_time_is_unix_time_in_fine_steps():
    assert abs(wall_time() - time.time()) < 5
    assert len({wall_time() for _ in range(2000)}) > 20
