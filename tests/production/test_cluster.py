"""Runs on a real Dask scheduler and workers, with their default settings, on loopback."""

import os
import signal
import sys
import threading
import time
from contextlib import suppress

import pytest

from sage_sigma import (
    CompactExpression,
    combine_expression,
    job_status,
    parse,
    process_each_sum,
    reduce_multi_sums,
)
from sage_sigma.cli import main
from sage_sigma.production.claims import Claim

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


def test_an_interrupt_frees_the_workers(client, tmp_path, monkeypatch):
    psutil = pytest.importorskip("psutil")
    client.wait_for_workers(2)
    workers = [*map(psutil.Process, client.run(os.getpid).values())]
    busy = []

    def interrupt_when_computing(_):
        busy.extend(
            p for worker in workers for child in worker.children() for p in child.children()
        )
        if busy:
            raise KeyboardInterrupt

    monkeypatch.setattr(Claim, "beat", interrupt_when_computing)
    endless = CompactExpression(
        ["Sum(binomial(n, k)^40*S(1, k)^9, k, 0, n)"], [], [("n", "0", "oo")]
    )
    with pytest.raises(KeyboardInterrupt):
        process_each_sum(endless, tmp_path, client=client)
    for address in client.nthreads():
        assert client.submit(abs, -1, workers=address, pure=False).result(timeout=120) == 1
    assert job_status(tmp_path).pending == ["sum-1"] and not list(tmp_path.glob("*.claim.*"))
    deadline = time.monotonic() + 120
    with suppress(psutil.NoSuchProcess):
        while busy[0].status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)
