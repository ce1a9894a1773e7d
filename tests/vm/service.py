"""The installer and the unit, under real systemd. The checks run in order, each on what the last left."""

import json
import re
import time

from tests.vm.guest import SOURCE

UNIT = "edgethresh@default"
CONFIG = "/etc/edgethresh/default.toml"
RECORDS = "/var/lib/edgethresh/run.jsonl"
PYTHON = "/opt/edgethresh/current/bin/python"
INSTALL = f"{SOURCE}/deploy/install.sh --wheels /srv/wheels"
VIVID = "vivid node_types=0x1 num_inputs=1 input_types=0"
LIGHT_CONFIG = f"""\
source = "/dev/video0"
size = "320x180"
fps = 5
method = "otsu"
cpus = [0]
priority = 10
http = 8080
output = ["{RECORDS}", "ipc:///run/edgethresh/default.sock"]
"""
TEACHING = """\
import numpy as np, tomlkit, edgethresh as et
bars = np.uint8([[[b, g, r] for g in (191, 0) for r in (191, 0) for b in (191, 0)]])
bars = bars.repeat(180, 0).repeat(40, 1)
print(tomlkit.dumps(et.teach([bars], [(bars == (0, 0, 191)).all(axis=2)])))
"""
HOUR = 3600


def eventually(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.5)
    return result


class Service:
    def __init__(self, guest):
        self.guest = guest

    def show(self, name):
        return self.guest.run(f"systemctl show --value --property {name} {UNIT}")

    def get(self, route):
        """The status and body of one of its pages."""
        request = f"GET {route} HTTP/1.0\\r\\nHost: 127.0.0.1:8080\\r\\n\\r\\n"
        status, reply = self.guest.attempt(
            f"exec 3<>/dev/tcp/127.0.0.1/8080 && printf '{request}' >&3 && cat <&3"
        )
        return (int(reply.split()[1]), reply.partition("\r\n\r\n")[2]) if reply and not status else (0, "")

    def metric(self, name):
        found = re.search(rf"^edgethresh_{name}(?:_total)? (\S+)$", self.get("/metrics")[1], re.MULTILINE)
        return float(found[1]) if found else 0.0

    def await_masks(self):
        eventually(lambda: self.get("/healthz")[0] == 200, "a healthy service")
        before = self.metric("frames")
        eventually(lambda: self.metric("frames") >= before + 5, "five more masks")

    def records(self, count=1):
        """The latest, from the newest file."""
        lines = self.guest.run(
            f"tail -n {count + 1} $(ls -t {RECORDS.removesuffix('.jsonl')}*.jsonl | head -1)"
        )
        return [json.loads(line) for line in lines.splitlines() if line.endswith("}")][-count:]

    def control(self, name, value=1):
        self.guest.run(f"v4l2-ctl -c {name}={value}")

    def reload(self, config):
        self.guest.write(CONFIG, config)
        self.guest.run(f"systemctl reload {UNIT}", 600)


def installs_with_no_camera(service):
    service.guest.run("apt-get update")
    service.guest.run(INSTALL, HOUR)
    assert (service.show("ActiveState"), service.show("UnitFileState")) == ("active", "enabled")
    assert service.get("/healthz")[0] == 503
    eventually(lambda: "No camera" in service.show("StatusText"), "the status line to name the trouble")
    return service.show("StatusText")


def starts_from_a_warm_cache(service):
    started = service.guest.run(f"date -d '{service.show('ExecMainStartTimestamp')}' +%s")
    kernels = "find /var/cache/edgethresh -name '*.nbc'"
    assert service.guest.run(kernels), "nothing was compiled"
    assert not service.guest.run(f"{kernels} -newermt @{started}"), "the service had to compile"


def takes_up_a_camera(service):
    service.guest.run(f"modprobe {VIVID}")
    service.await_masks()
    assert service.get("/mask.png")[1][1:4] == "PNG"
    assert service.show("NRestarts") == "0"
    return eventually(lambda: "vivid" in (text := service.show("StatusText")) and text, "the status line")


def is_hardened(service):
    verdict = service.guest.run(f"systemd-analyze security --threshold=25 --no-pager {UNIT} | tail -1")
    exposure = float(re.search(r": ([0-9.]+) ", verdict)[1])
    status = service.guest.run(f"cat /proc/{service.show('MainPID')}/status")
    assert exposure <= 2.5 and not re.search(r"Uid:\s+0\s", status)
    assert re.search(r"Seccomp:\s+2", status) and re.search(r"CapEff:\s+0+\n", status)
    return f"exposure {exposure}"


def reloads(service):
    process = service.show("MainPID")
    service.reload(LIGHT_CONFIG.replace('method = "otsu"', ""))  # first, to leave time for the compiler
    eventually(lambda: "320x180" in service.show("StatusText"), "the new size", 600)
    service.reload(LIGHT_CONFIG)
    eventually(lambda: 'method="otsu"' in service.get("/metrics")[1], "the new method", 900)
    service.await_masks()
    (record,) = service.records()
    assert (record["method"], record["width"]) == ("otsu", 320) and 0.2 < record["coverage"] < 0.8, record
    assert service.show("MainPID") == process


def speaks_serial_and_mqtt(service):
    """Uses the kernel's own UART, and a listener that takes the first bytes of a connection."""
    listen = "import socket; print(socket.create_server(('127.0.0.1', 1883)).accept()[0].recv(99))"
    service.reload(LIGHT_CONFIG.replace("output = [", 'output = ["mqtt://127.0.0.1/a", '))
    assert "a/status" in service.guest.run(f'timeout 300 python3 -c "{listen}"', 400)
    for group, baud in (("dialout", 115200), ("plugdev", 9600)):
        output = f"serial:/dev/ttyS1?baud={baud}"
        service.guest.run(f"chgrp {group} /dev/ttyS1")
        service.reload(LIGHT_CONFIG.replace("output = [", f'output = ["{output}", '))
        written = re.escape(f'output_written_total{{output="{output}"}} ') + "[1-9]"
        eventually(lambda line=written: re.search(line, service.get("/metrics")[1]), f"lines on {output}")
        assert service.guest.run("stty -F /dev/ttyS1 speed") == str(baud)
    service.reload(LIGHT_CONFIG)
    service.await_masks()


def runs_a_taught_recipe(service):
    service.guest.write("/tmp/teach.py", TEACHING)
    recipe = service.guest.run(f"{PYTHON} /tmp/teach.py", HOUR)
    below_the_text = "roi = [0, 150, 320, 30]"  # vivid writes over the top of its bars
    service.reload(LIGHT_CONFIG.replace('method = "otsu"', f"{recipe}\n{below_the_text}"))
    eventually(lambda: 'method="otsu"' not in service.get("/metrics")[1], "the taught method", 1800)
    service.await_masks()
    (record,) = service.records()
    service.reload(LIGHT_CONFIG)
    eventually(lambda: 'method="otsu"' in service.get("/metrics")[1], "the first method", 900)
    assert abs(record["coverage"] * 180 / 30 - 1 / 8) < 0.02, record
    return " ".join(recipe.split())


def survives_a_bad_reload(service):
    process = service.show("MainPID")
    service.reload(LIGHT_CONFIG + "window = 10\n")
    eventually(lambda: "window" in service.show("StatusText"), "the refusal")
    service.await_masks()
    assert service.show("MainPID") == process


def stays_down_on_a_bad_config(service):
    try:
        assert service.guest.attempt(f"systemctl restart {UNIT}", 600)[0], "it started"
        time.sleep(5)
        assert [service.show(name) for name in ("ActiveState", "ExecMainStatus")] == ["failed", "2"]
    finally:
        service.guest.write(CONFIG, LIGHT_CONFIG)
        service.guest.run(f"systemctl start {UNIT}", 600)
    service.await_masks()


def runs_in_real_time(service):
    threads = service.guest.run(f"cat /proc/{service.show('MainPID')}/task/*/stat").splitlines()
    priorities = [thread.rpartition(")")[2].split()[37] for thread in threads]
    assert "10" in priorities, priorities


def serves_a_member_of_its_group(service):
    program = (
        "import edgethresh as e; print(next(e.subscribe('ipc:///run/edgethresh/default.sock')).mask.shape)"
    )
    service.guest.run("useradd --groups edgethresh robot")
    assert service.guest.run(f'runuser -u robot -- {PYTHON} -c "{program}"') == "(180, 320)"


def recovers(service, evidence, *controls):
    """Press vivid's buttons; the named metric must rise, and masks flow on from the same process."""
    process, before = service.show("MainPID"), service.metric(evidence)
    for name in controls:
        service.control(name)
    eventually(lambda: service.metric(evidence) > before, f"{evidence} to rise")
    service.await_masks()
    assert service.show("MainPID") == process


def recovers_from_disconnect(service):
    process, before = service.show("MainPID"), service.metric("reconnects")
    service.guest.attempt("v4l2-ctl -c disconnect=1")
    eventually(lambda: service.metric("reconnects") > before, "a reconnect")
    service.await_masks()
    assert service.show("MainPID") == process


def recovers_from_dropped_buffers(service):
    before = service.metric("dropped_frames")
    service.control("percentage_of_dropped_buffers", 30)
    eventually(lambda: service.metric("dropped_frames") >= before + 5, "drops to be counted")
    service.control("percentage_of_dropped_buffers", 100)
    try:
        eventually(lambda: service.get("/healthz")[0] == 503, "the stall to be reported")
    finally:
        service.control("percentage_of_dropped_buffers", 0)
    service.await_masks()


def recovers_from_failed_start(service, button):
    """The button makes the next opening fail, and a fatal error brings that opening about."""
    recovers(service, "reconnects", button, "inject_fatal_streaming_error")


def counts_on_through_wraps(service):
    """vivid takes these only between streams. They wrap after 128 frames and after 16 seconds."""
    service.guest.run(f"systemctl stop {UNIT}")
    assert service.show("Result") == "success"
    service.guest.run(f"v4l2-ctl -c wrap_sequence_number=1,wrap_timestamp=1 && systemctl start {UNIT}", 600)
    service.await_masks()
    eventually(lambda: service.records()[0]["seq"] > 2**32 + 5, "the sequence number to pass its wrap")
    records = service.records(1000)
    for name in ("seq", "captured_ns"):
        values = [record[name] for record in records]
        assert values == sorted(set(values)), f"{name} went back"
    assert records[0]["seq"] < 2**32 and records[-1]["dropped"] < 128 and 0 < records[-1]["latency_ms"] < 2000


def is_restarted_by_the_watchdog(service):
    process = service.show("MainPID")
    service.guest.run(f"kill -STOP {process}")
    eventually(lambda: service.show("MainPID") not in ("0", process), "a new process")
    assert "Watchdog timeout" in service.guest.run(f"journalctl --unit {UNIT}")
    service.await_masks()


def installs_twice(service):
    process, release = service.show("MainPID"), service.guest.run("readlink /opt/edgethresh/current")
    service.guest.run(INSTALL, HOUR)
    assert service.guest.run(f"cat {CONFIG}") == LIGHT_CONFIG.strip()
    assert (service.show("MainPID"), service.guest.run("ls -d /opt/edgethresh/releases/*")) == (
        process,
        release,
    )


def outlives_a_failed_upgrade(service):
    process, releases = service.show("MainPID"), service.guest.run("ls /opt/edgethresh/releases")
    status, output = service.guest.attempt(f"{SOURCE}/deploy/install.sh --force --wheels /srv/debs", HOUR)
    assert status == 1 and "still in use" in output, output
    assert (service.show("MainPID"), service.guest.run("ls /opt/edgethresh/releases")) == (process, releases)
    service.await_masks()


def passes_the_doctor(service):
    output = service.guest.run("edgethresh doctor", 600)
    assert "vivid" in output and UNIT in output, output


def comes_back_after_a_reboot(service):
    service.guest.write("/etc/modules-load.d/vivid.conf", "vivid\n")
    service.guest.write("/etc/modprobe.d/vivid.conf", f"options {VIVID}\n")
    service.guest.reboot()
    eventually(lambda: service.show("ActiveState") == "active", "the unit to start", 600)
    service.await_masks()


def uninstalls(service):
    guest = service.guest
    guest.run("/opt/edgethresh/current/install.sh --uninstall")
    assert service.show("LoadState") == "not-found" and service.get("/healthz")[0] == 0
    assert not guest.run("find /opt /usr/local /etc/systemd /var/cache -name '*edgethresh*'")
    guest.run(f"test -s {CONFIG} && test -s {RECORDS}")
    guest.run(f"{SOURCE}/deploy/install.sh --purge")
    guest.run("! test -e /etc/edgethresh && ! test -e /var/lib/edgethresh && ! getent passwd edgethresh")


INSTALLED = (
    ("the first start compiles nothing", starts_from_a_warm_cache),
    ("masks flow once a camera's driver is loaded", takes_up_a_camera),
    ("the unit is hardened and unprivileged", is_hardened),
    ("a reload changes the source, method and outputs", reloads),
    ("a taught recipe runs from the config file", runs_a_taught_recipe),
    ("the unit can use MQTT, and serial ports of dialout and plugdev", speaks_serial_and_mqtt),
    ("a bad reload leaves the old settings running", survives_a_bad_reload),
    ("a bad config stops the restarts", stays_down_on_a_bad_config),
    ("real-time priority works under the hardening", runs_in_real_time),
    ("a member of its group can subscribe", serves_a_member_of_its_group),
    ("fault: disconnect", recovers_from_disconnect),
    ("fault: dropped buffers, then a stall", recovers_from_dropped_buffers),
    ("fault: a buffer flagged as bad", recovers, "corrupt_frames", "inject_v4l2_buf_flag_error"),
    ("fault: a fatal streaming error", recovers, "reconnects", "inject_fatal_streaming_error"),
    ("fault: QBUF fails", recovers, "reconnects", "inject_vidioc_qbuf_error"),
    ("fault: REQBUFS fails", recovers_from_failed_start, "inject_vidioc_reqbufs_error"),
    ("fault: STREAMON fails", recovers_from_failed_start, "inject_vidioc_streamon_error"),
    ("fault: the sequence number and the stamp wrap", counts_on_through_wraps),
    ("the watchdog restarts a stopped process", is_restarted_by_the_watchdog),
    ("a second install changes nothing", installs_twice),
    ("a failed upgrade leaves the old version running", outlives_a_failed_upgrade),
    ("doctor finds nothing wrong", passes_the_doctor),
    ("masks flow after a reboot", comes_back_after_a_reboot),
)
