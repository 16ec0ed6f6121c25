"""The `hanbeam` command that the wheel installs."""

import os
import signal
import subprocess
import sys

import pytest

from support import BINARY, INSTALLED_COMMAND, PATIENCE, SENTENCES, run

unix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals, sockets or a shell")
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
DAMAGED = "\n".join(SENTENCES).encode() + b"\xff\n"


@pytest.mark.parametrize(
    ("arguments", "status"),
    [("tag", 0), ("tag -m ud -f conllu", 0), ("--help", 0), ("--version", 0), ("tag missing.txt", 1), ("tag -x", 2)],
)
def test_it_behaves_as_the_binary(arguments, status):
    def outcome(*command):
        done = subprocess.run([*command, *arguments.split()], input=DAMAGED, capture_output=True, timeout=PATIENCE)
        return done.returncode, done.stdout, done.stderr

    assert outcome(INSTALLED_COMMAND) == outcome(sys.executable, "-m", "hanbeam") == outcome(BINARY)
    assert outcome(INSTALLED_COMMAND)[0] == status


@unix_only
def test_ctrl_c_ends_it():
    def heed_interrupts():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen([INSTALLED_COMMAND, "tag", "-f", "words"], preexec_fn=heed_interrupts, **PIPES) as child:
        child.stdin.write("我爱北京\n".encode())
        assert child.stdout.readline().decode() == "我 爱 北京\n"
        child.send_signal(signal.SIGINT)
        assert (child.wait(PATIENCE), child.stderr.read()) == (-signal.SIGINT, b"")


def test_a_closed_pipe_is_a_quiet_success():
    with subprocess.Popen([INSTALLED_COMMAND, "tag"], **PIPES) as child:
        child.stdout.close()
        child.stdin.write("我爱北京\n".encode())
        child.stdin.close()
        assert (child.wait(PATIENCE), child.stderr.read()) == (0, b"")


@unix_only
def test_warnings_for_a_closed_standard_error_reach_no_file(tmp_path):
    run("sh", "-c", '"$0" tag -o out.txt 2>&-', INSTALLED_COMMAND, stdin=DAMAGED, cwd=tmp_path)
    assert (tmp_path / "out.txt").read_bytes() == run(BINARY, "tag", stdin=DAMAGED).stdout


@unix_only
def test_it_serves_and_stops_in_order(tmp_path):
    with subprocess.Popen([INSTALLED_COMMAND, "serve", "--socket", "s"], cwd=tmp_path, **PIPES) as daemon:
        try:
            assert any(b"listening" in line for line in daemon.stderr)
            reply = run(INSTALLED_COMMAND, "client", "--socket", "s", stdin="我爱北京\n".encode(), cwd=tmp_path)
            assert reply.stdout.decode() == "我/r 爱/v 北京/ns\n"
        finally:
            daemon.terminate()
        assert daemon.wait(PATIENCE) == 0
    assert not (tmp_path / "s").exists()
