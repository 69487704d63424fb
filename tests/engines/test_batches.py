import threading

import pytest

from tenantsim.engines.batches import Workers


def test_an_interruption_does_not_wait_for_a_busy_thread():
    started, released, finished = threading.Event(), threading.Event(), threading.Event()

    def job(block):
        if block == 0:
            started.wait()
            raise KeyboardInterrupt
        started.set()
        released.wait(20)
        finished.set()

    with pytest.raises(KeyboardInterrupt):
        list(Workers(2).map(job, range(2)))
    assert not finished.is_set()
    released.set()
