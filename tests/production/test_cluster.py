"""Runs on a real Dask scheduler and workers, with their default settings, on loopback."""

import os
import signal
import sys
import threading
import time

import pytest

from sage_sigma import combine_expression, parse, process_each_sum, reduce_multi_sums
from sage_sigma.cli import main

distributed = pytest.importorskip("distributed")

INPUT = "Sum(binomial(n, j)*(-1)^j/(j + ep), j, 0, n) + Sum(2^j/(j + ep), j, 1, n)"
ORDERS = ("ep", -1, 1)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"n_workers": 2, "threads_per_worker": 1, "silence_logs": 60}
    scratch = str(tmp_path_factory.mktemp("dask"))
    places = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": scratch}
    with distributed.LocalCluster(**options, **places) as cluster, cluster.get_client() as client:
        yield client


def kill_a_busy_worker(client, pids, killed):
    """Kill the first worker that has started a process for a sum."""
    psutil = pytest.importorskip("psutil")
    deadline = time.monotonic() + 120
    while not killed and time.monotonic() < deadline:
        for address, tasks in client.processing().items():
            if tasks and not killed and psutil.Process(pids[address]).children():
                os.kill(pids[address], signal.SIGKILL)
                killed.append(address)
        time.sleep(0.02)


def test_a_lost_worker_changes_nothing(client, tmp_path):
    compact = reduce_multi_sums(parse(INPUT))
    process_each_sum(compact, tmp_path / "local", ORDERS)
    killed = []
    killer = threading.Thread(
        target=kill_a_busy_worker, args=(client, client.run(os.getpid), killed)
    )
    killer.start()
    report = process_each_sum(compact, tmp_path / "job", ORDERS, client=client)
    killer.join()
    assert killed and sorted(report.computed) == ["sum-1", "sum-2"]
    assert process_each_sum(compact, tmp_path / "job", ORDERS, client=client).computed == []
    remote, local = (combine_expression(compact, tmp_path / name) for name in ("job", "local"))
    assert str(remote) == str(local)
    assert remote[0].at(n=2) == parse("-3/2 + 4")
    assert not any(client.run(lambda: "sage" in sys.modules).values())


def test_the_command_reports_a_failure_on_a_worker(client, tmp_path, capsys):
    source = tmp_path / "sums.txt"
    source.write_text("Sum(1/j, j, 1, oo)")
    words = ["run", str(source), str(tmp_path / "job"), "--scheduler", client.scheduler.address]
    assert main(words) == 3
    assert "sum-1 failed: DivergentSumError" in capsys.readouterr().err
