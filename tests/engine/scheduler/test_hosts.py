"""Runs on two hosts: network namespaces with their own names, joined by one link and to no other.

Their addresses are from a range that is reserved for examples, and they have no route beyond it.
"""

import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import psutil
import pytest

import frozengas

ADDRESSES = {"alpha": "192.0.2.1", "beta": "192.0.2.2"}
SSH = """#!/bin/bash
while [[ $1 == -* ]]; do shift; done
exec nsenter --target "$(<"${0%/*}/$1.pid")" --net --uts --mount --wd="$PWD" sh -c "${*:2}"
"""
CUT = "table inet cut {{ {} }}".format(
    " ".join(
        f"chain {way} {{ type filter hook {way} priority 0; policy drop; }};"
        for way in ("input", "output")
    )
)
OVER_TCP = {"UCX_TLS": "tcp,self", "UCX_NET_DEVICES": "eth0", "FI_PROVIDER": "tcp"}


def call(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, capture_output=True, text=True, timeout=60, **options
    ).stdout


class Hosts:
    def __init__(self, folder):
        self._folder, self._keepers = folder, {}
        self.ssh = folder / "ssh"

    def boot(self):
        self.ssh.write_text(SSH)
        self.ssh.chmod(0o755)
        names = self._folder / "hosts"
        lines = [f"{address} {host}\n" for host, address in ADDRESSES.items()]
        names.write_text("".join(["127.0.0.1 localhost\n", *lines]))
        for host in ADDRESSES:
            # UCX finds its devices in /sys. The keeper ends with its input, and so with this test.
            script = (
                f'hostname {host} && mount --bind "$0" /etc/hosts && mount -t sysfs sysfs /sys && '
                "ip link set lo up && echo ready && exec cat"
            )
            command = ["unshare", "--net", "--uts", "--mount", "sh", "-c", script, names]
            keeper = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._keepers[host] = keeper
            assert keeper.stdout.readline() == b"ready\n"
            (self._folder / f"{host}.pid").write_text(str(keeper.pid))
        one, other = (("name", "eth0", "netns", keeper.pid) for keeper in self._keepers.values())
        call("ip", "link", "add", *one, "type", "veth", "peer", *other)
        for host, address in ADDRESSES.items():
            call(self.ssh, host, f"ip address add {address}/24 dev eth0 && ip link set eth0 up")
        for host in ADDRESSES:  # UCX passes over a link that is still coming up
            call(self.ssh, host, "until ip link show eth0 | grep -q 'state UP'; do sleep 0.1; done")

    def mpiexec(self, silence):
        """The start of a command line with one rank on each host."""
        options = f"-launcher ssh -launcher-exec {self.ssh} -hosts alpha,beta -n 2"
        variables = OVER_TCP | {"FROZENGAS_SILENCE": str(silence)}
        return [
            self.ssh,
            "alpha",
            "exec env",
            *map("=".join, variables.items()),
            "mpiexec",
            options,
        ]

    def processes(self, host):
        keeper = self._keepers[host].pid
        network, found = Path(f"/proc/{keeper}/ns/net").readlink(), []
        assert network != Path("/proc/self/ns/net").readlink()
        for process in psutil.process_iter():
            with contextlib.suppress(OSError):
                if (
                    process.pid != keeper
                    and network == Path(f"/proc/{process.pid}/ns/net").readlink()
                ):
                    found.append(process)
        return found

    def kill(self, host):
        for process in self.processes(host):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()

    def cut_off(self, host):
        call(self.ssh, host, "nft -f -", input=CUT)

    def restart(self, host):
        self.kill(host)
        call(self.ssh, host, "nft flush ruleset")

    def shut_down(self):
        for host, keeper in self._keepers.items():
            if keeper.poll() is None:
                self.kill(host)
            keeper.communicate(timeout=60)


@pytest.fixture
def hosts(missing, mpiexec, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
    if "--oversubscribe" in mpiexec or not all(map(shutil.which, ("unshare", "ip", "nft"))):
        missing("needs the mpich package, and Debian's util-linux, iproute2 and nftables")
    if subprocess.run(["unshare", "--net", "--uts", "--mount", "true"], timeout=60).returncode:
        missing("needs the right to make network namespaces")
    hosts = Hosts(tmp_path_factory.mktemp("hosts"))
    try:
        hosts.boot()
        yield hosts
    finally:
        hosts.shut_down()


def test_a_host_is_killed_then_cut_off_and_the_same_command_finishes_with_the_bits_of_one(
    hosts, start, wait_for, endless, saved, shortened, same_bits, tmp_path
):
    def run_until_both_work(silence):
        run = start(*hosts.mpiexec(silence), "frozengas run job.toml")
        run.until_it_saves(run.until_it_saves(saved(endless)))
        # Nothing but the sums of finished chunks amounts to so much.
        sent = "cat /sys/class/net/eth0/statistics/tx_bytes"
        before = int(call(hosts.ssh, "beta", sent))
        run.until(lambda: int(call(hosts.ssh, "beta", sent)) > before + 10_000, pause=0.2)
        return run, saved(endless)

    run, before = run_until_both_work(silence=600)
    hosts.kill("beta")
    assert run.end() != 0
    assert "one of them or its host dies. The last checkpoint is intact" in run.said
    assert saved(endless) >= before

    run, before = run_until_both_work(silence=5)
    hosts.cut_off("beta")
    assert run.process.wait(120) != 0
    wait_for(lambda: not hosts.processes("alpha"))
    assert (
        f"or is cut off. The {saved(endless):,} realizations that were done are saved" in run.said
    )
    assert saved(endless) >= before

    hosts.restart("beta")
    job = shortened(endless)
    job = job.updated({"run.realizations": job.run.realizations + 2000})
    (tmp_path / "job.toml").write_text(job.to_toml())
    run = start(*hosts.mpiexec(600), "frozengas run job.toml")
    assert run.end() == 0, run.said
    assert "frozengas:" not in run.said
    same_bits(frozengas.load(endless), frozengas.run(job))
