import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import dlog
import pytest
from conftest import ENDLESS, NUMBERS, turtle


def test_neither_of_two_threads_waits_for_the_other(kb):
    """Each in turn asks what never ends. With a lock, the interpreter's or ours, the other's request would not end."""
    kb.load(NUMBERS)
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        for busy, free in [(one, other), (other, one)]:
            endless = busy.submit(kb.sparql, ENDLESS)
            try:
                while not kb._connection._running():
                    assert not endless.done()
                for _ in range(20):
                    assert len(free.submit(kb.query, "n(?x, ?n)", options={"cache": False}).result(60)) == 1000
                assert free.submit(kb.load, turtle(":a a :A .")).result(60).consistent
                assert endless.running()
            finally:
                kb.interrupt()
            assert isinstance(endless.exception(60), dlog.InterruptError)


def test_ctrl_c_stops_the_work_and_leaves_the_knowledge_base(tmp_path):
    (tmp_path / "numbers.ttl").write_text(NUMBERS)
    script = f"""
import dlog, threading
kb = dlog.open("numbers.ttl", data="store")
def tell():
    while not kb._connection._running():
        pass
    print("started", flush=True)
threading.Thread(target=tell).start()
try:
    kb.sparql({ENDLESS!r})
except KeyboardInterrupt:
    kb.close()
    # Work that went on would still have the folder.
    print(len(dlog.open(data="store").query("n(?x, ?n)")))
"""
    with started([sys.executable, "-c", script], tmp_path) as process:
        assert process.stdout.readline() == "started\n"
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == ("1000\n", 0)


def test_ctrl_c_ends_the_command(tmp_path):
    (tmp_path / "numbers.ttl").write_text(NUMBERS)
    (tmp_path / "endless.rq").write_text(ENDLESS)
    command = ["query", "numbers.ttl", "-q", "n(i1, 1)", "--sparql", "endless.rq"]
    with started([sys.executable, "-m", "dlog", *command], tmp_path) as process:
        assert process.stdout.readline() == "entailed\n"
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


def started(command, folder):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    return subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, preexec_fn=as_in_a_terminal)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_forked_process_shares_memory_and_no_store(tmp_path):
    in_memory, stored = dlog.open(NUMBERS), dlog.open(NUMBERS, data=tmp_path)
    if not (child := os.fork()):
        try:
            rows = len(in_memory.query("n(?x, ?n)"))
            stored.query("n(?x, ?n)")
        except dlog.UsageError:
            os._exit(0 if rows == 1000 else 1)
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0
