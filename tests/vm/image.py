"""The guest's disk: a bare Debian, plus the wheels and debs that it would otherwise download."""

import hashlib
import shutil
from pathlib import Path

from tests.vm import debian

PACKAGES = "systemd-sysv,udev,kmod,dbus,ca-certificates,python3,v4l-utils,linux-image-amd64,tiny-initramfs"
AGENT = Path(__file__).with_name("agent.py")
AGENT_UNIT = """\
[Service]
ExecStart=/usr/bin/python3 /usr/local/lib/agent.py
Restart=always
"""


def disk():
    """A folder that holds `kernel`, `initrd` and `disk`."""
    recipe = (Path(__file__).read_text(), AGENT.read_text(), debian.requirements(build=True))
    return debian.cached("vm", recipe, _build)


def _build(folder):
    debian.need({"mke2fs": "e2fsprogs"})
    tree = folder / "tree"
    # python3-venv is only fetched, because installing it is the installer's job.
    fetch = (
        'mkdir -p "$1/srv/debs" && APT_CONFIG="$MMDEBSTRAP_APT_CONFIG" apt-get install --yes '
        '--download-only -o Dir::Cache::archives="$1/srv/debs" python3-venv'
    )
    debian.bootstrap(
        tree, "--variant=apt", "--arch=amd64", f"--include={PACKAGES}", f"--customize-hook={fetch}"
    )
    _offer_debs(tree)
    debian.pip_for("x86_64", "download", "--dest", tree / "srv/wheels", *debian.requirements(build=True))
    _add_agent(tree)
    (tree / "etc/hostname").write_text("guest\n")
    (kernel,) = tree.glob("boot/vmlinuz-*")
    drivers = "--include-modules=virtio_pci,virtio_blk,crc32c_generic,ext4"
    debian.run("chroot", tree, "mktirfs", "-o", "/initrd", "-m", "no", drivers, kernel.name.partition("-")[2])
    shutil.move(tree / "initrd", folder / "initrd")
    shutil.copy(kernel, folder / "kernel")
    debian.run("mke2fs", "-q", "-t", "ext4", "-d", tree, folder / "disk", "6G")
    shutil.rmtree(tree)


def _offer_debs(tree):
    entries = []
    for deb in sorted(tree.glob("srv/debs/*.deb")):
        fields = debian.run("dpkg-deb", "--field", deb)
        digest = hashlib.sha256(deb.read_bytes()).hexdigest()
        entries.append(f"{fields}Filename: ./{deb.name}\nSize: {deb.stat().st_size}\nSHA256: {digest}\n")
    (tree / "srv/debs/Packages").write_text("\n".join(entries))
    for path in tree.glob("etc/apt/sources.list.d/*"):
        path.unlink()
    (tree / "etc/apt/sources.list").write_text("deb [trusted=yes] file:/srv/debs ./\n")


def _add_agent(tree):
    shutil.copy(AGENT, tree / "usr/local/lib/agent.py")
    units = tree / "etc/systemd/system"
    (units / "agent.service").write_text(AGENT_UNIT)
    (units / "multi-user.target.wants/agent.service").symlink_to("../agent.service")
