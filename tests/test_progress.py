"""What a long step says while it runs."""

from types import SimpleNamespace

from agflux import _progress
from agflux._cluster.cluster import Cluster


def test_a_long_step_says_the_time_left(monkeypatch, caplog):
    clock = SimpleNamespace(seconds=0, monotonic=lambda: clock.seconds)
    monkeypatch.setattr(_progress, "time", clock)
    with caplog.at_level("INFO", "agflux"), _progress.progress("Summing", 100) as advance:
        for seconds, amount in ((5, 1), (60, 9), (380, 85)):
            clock.seconds = seconds
            advance(amount)
    assert caplog.messages[1:-1] == [
        "Summing: 10%, time left about 9 min",
        "Summing: 95%, time left about 20 s",
    ]


def test_the_time_left_follows_the_tasks_work(monkeypatch, caplog, tmp_path):
    monkeypatch.setattr(_progress, "time", SimpleNamespace(monotonic=iter([0, 60, 60]).__next__))
    monkeypatch.setattr(Cluster, "_results", lambda *_: (pair for pair in [(1, "b"), (0, "a")]))
    with caplog.at_level("INFO", "agflux"):
        results = Cluster(str(tmp_path)).run("Summing", [str, str], work=[1, 3])
        assert next(results) == (1, "b")
    assert caplog.messages[-1] == "Summing: 75%, time left about 20 s"
