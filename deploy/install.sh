#!/bin/bash
# Install, upgrade or remove the edgethresh service. See docs/deploy.md.
#
# Each version is built and checked in a folder of its own. A symbolic link is then switched to it,
# and switched back if a service fails to start, so a failure at any point leaves the old version working.
set -euo pipefail
umask 022

usage() {
    cat <<'END'
Usage: sudo deploy/install.sh [OPTION]...
Install this copy of edgethresh as a service that starts at boot, or upgrade to it.

  --wheels FOLDER    Take Python packages from FOLDER instead of the network.
  --system-packages  Let the service use apt's Python packages, as ROS needs. A Raspberry Pi always does.
  --force            Build again, even if this version is installed and works.
  --uninstall        Remove the service, but keep its config files and recordings.
  --purge            Remove the service, its config files, its recordings and its user.
END
}

ROOT=${EDGETHRESH_ROOT:-} # The tests install below a folder of their own.
PROJECT=$(cd -- "$(dirname -- "$(readlink -f -- "$0")")/.." && pwd)
PYTHON=$ROOT/usr/bin/python3
PREFIX=$ROOT/opt/edgethresh
CURRENT=$PREFIX/current
COMMAND=$ROOT/usr/local/bin/edgethresh
UNITS=$ROOT/etc/systemd/system
UNIT=$UNITS/edgethresh@.service
CONFIGS=$ROOT/etc/edgethresh
CACHE=$ROOT/var/cache/edgethresh
STATE=$ROOT/var/lib/edgethresh
ACCOUNT=edgethresh

action=install_service force='' system_packages='' pip_options=()
previous='' building='' switched='' instances=()

say() { printf '%s\n' "$*" >&2; }
die() { say "install.sh: $*" && exit 1; }

parse_options() {
    while (($#)); do
        case $1 in
        --wheels)
            [[ -d ${2:-} ]] || die "--wheels needs a folder of wheels, not '${2:-}'."
            pip_options=(--no-index --find-links "$(readlink -f -- "$2")")
            shift
            ;;
        --system-packages) system_packages=yes ;;
        --force) force=yes ;;
        --uninstall) action=uninstall ;;
        --purge) action=purge ;;
        -h | --help) usage && exit 0 ;;
        *) say "install.sh: there is no option '$1'." && usage >&2 && exit 2 ;;
        esac
        shift
    done
}

check_system() {
    # A 32-bit Raspberry Pi OS can run a 64-bit kernel, so uname would not tell.
    [[ $(getconf LONG_BIT) == 64 ]] ||
        die "this is a 32-bit system, and Numba, which compiles the kernels, has no 32-bit build." \
            "Install the 64-bit Raspberry Pi OS (Pi 3, Zero 2 W or later) or a 64-bit Debian."
    [[ $(id -u) == 0 ]] || die "this needs root. Run: sudo $0"
    [[ -d $ROOT/run/systemd/system ]] ||
        die "systemd is not running here. To use edgethresh without a service: pip install $PROJECT"
    exec 9>"$ROOT/run/edgethresh-install.lock"
    flock --nonblock 9 || die "another install is running. Wait for it to end."
}

is_installed() { [[ $(dpkg-query --show --showformat '${Status}' "$1" 2>/dev/null) == *" installed" ]]; }

apt_install() {
    is_installed "$1" && return
    say "Installing $1."
    apt-get -qq -o DPkg::Lock::Timeout=300 update || say "apt-get update failed; using the package lists that are already here."
    DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends "$1"
}

install_system_packages() {
    "$PYTHON" -c 'import ensurepip' 2>/dev/null || apt_install python3-venv ||
        die "Python's venv module is missing, and apt could not install python3-venv."
    "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 10))' ||
        die "edgethresh needs Python 3.10 or later, as in Debian 12 and Ubuntu 22.04. Upgrade the system."
    if grep -qs 'Raspberry Pi' "$ROOT/proc/device-tree/model"; then
        if apt_install python3-picamera2; then
            system_packages=yes
        elif [[ -e $ROOT/etc/rpi-issue ]]; then
            die "apt could not install python3-picamera2. Check the network, then run this again."
        else
            say "This system has no python3-picamera2, so only USB cameras will work."
        fi
    fi
    if grep -qs 'include-system-site-packages = true' "$CURRENT/pyvenv.cfg"; then
        system_packages=yes
    fi
}

add_account() {
    local group
    # systemd refuses to start the unit if one of its SupplementaryGroups does not exist.
    for group in video dialout plugdev; do
        getent group $group >/dev/null || groupadd --system $group
    done
    if ! getent passwd $ACCOUNT >/dev/null; then
        getent group $ACCOUNT >/dev/null || groupadd --system $ACCOUNT
        useradd --system --gid $ACCOUNT --groups video --home-dir "$STATE" --shell /usr/sbin/nologin $ACCOUNT
    fi
    install -d -o $ACCOUNT -g $ACCOUNT -m 700 "$CACHE"
    install -d -o $ACCOUNT -g $ACCOUNT -m 750 "$STATE"
}

# Sets `instances`: on a first install one for each config, and later those that are running.
choose_instances() {
    local config
    if [[ ! $previous ]] && ! compgen -G "$CONFIGS/*.toml" >/dev/null; then
        mkdir -p "$CONFIGS"
        # Copy the example, with its two loopback listeners on. It is private, as it may later hold a password.
        sed -E 's/^# (output = \["tcp:\/\/127\.0\.0\.1:5556"\]|http = 8080)$/\1/' "$PROJECT/deploy/edgethresh.toml" |
            install -g $ACCOUNT -m 640 /dev/stdin "$CONFIGS/default.toml"
    fi
    for config in "$CONFIGS"/*.toml; do
        config=$(basename -- "$config" .toml)
        [[ $config =~ ^[A-Za-z0-9_.:-]+$ ]] || continue
        if [[ ! $previous || $(systemctl is-active "edgethresh@$config") =~ ^(activ|reloading) ]]; then
            instances+=("$config")
        fi
    done
}

# apt's picamera2 and ROS are built for apt's NumPy, and break if another comes first.
# Ubuntu 22.04's is too old for Numba, so there the newest NumPy 1.x, which has the same ABI, is used.
constraints() {
    if [[ $system_packages ]]; then
        "$PYTHON" -I -c 'import numpy
is_too_old = numpy.lib.NumpyVersion(numpy.__version__) < "1.24.0"
print("numpy<2" if is_too_old else "numpy==" + numpy.__version__)' 2>/dev/null || true
    fi
}

# Prints a hash of everything that goes into a build, to tell whether it is already installed.
fingerprint() {
    {
        "$PYTHON" --version && constraints && echo "$system_packages"
        cd "$PROJECT"
        find pyproject.toml edgethresh systemd -name __pycache__ -prune -o -type f -print0 |
            LC_ALL=C sort -z | xargs -0 sha256sum
    } | sha256sum
}

# Compile as the service's user, who must own the cache. This also checks the configs.
warm_up() {
    local name configs=()
    for name in "${instances[@]}"; do configs+=("$CONFIGS/$name.toml"); done
    say "Compiling the kernels."
    (cd "$STATE" && runuser -u $ACCOUNT -- env -i PATH="$PATH" HOME="$STATE" STATE_DIRECTORY="$STATE" \
        NUMBA_CACHE_DIR="$CACHE" "$1/bin/edgethresh" warm-up "${configs[@]}") 9>&-
}

build() {
    mkdir -p "$PREFIX/releases"
    building=$(mktemp -d "$PREFIX/releases/$(date +%Y%m%d)-XXXX")
    chmod 755 "$building"
    say "Building in $building. This takes some minutes on a Pi."
    "$PYTHON" -m venv ${system_packages:+--system-site-packages} "$building"
    constraints >"$building/constraints.txt"
    # /tmp can be a small RAM disk, and root's own ~/.local is hidden from the service.
    mkdir "$building/tmp"
    TMPDIR=$building/tmp env -u PYTHONPATH PYTHONNOUSERSITE=1 "$building/bin/python" -m pip install --quiet \
        --disable-pip-version-check --no-cache-dir --only-binary :all: --constraint "$building/constraints.txt" \
        "${pip_options[@]}" "$PROJECT"
    rm -rf "$building/tmp"
    if is_installed python3-picamera2 && [[ $system_packages ]]; then
        "$building/bin/python" -I -c 'import picamera2' ||
            die "picamera2 does not load. Run: sudo apt update && sudo apt full-upgrade"
    fi
    warm_up "$building"
    cp "$PROJECT/systemd/edgethresh@.service" "$building/"
    cp "$PROJECT/deploy/install.sh" "$building/"
    fingerprint >"$building/fingerprint"
}

switch_to() {
    sync # Otherwise a power cut could leave the link pointing at unwritten files.
    mkdir -p "$UNITS" "$(dirname "$COMMAND")"
    install -m 644 "$1/edgethresh@.service" "$UNIT.new" && mv "$UNIT.new" "$UNIT"
    ln -sfn "$1" "$CURRENT.new" && mv -T "$CURRENT.new" "$CURRENT"
    ln -sfn "$CURRENT/bin/edgethresh" "$COMMAND"
    sync
    systemctl daemon-reload
}

start_instances() {
    local name
    for name in "${instances[@]}"; do
        [[ $previous ]] || systemctl --quiet enable "edgethresh@$name"
        say "Starting edgethresh@$name."
        if ! systemctl restart "edgethresh@$name"; then
            journalctl --no-pager --output cat --lines 20 --unit "edgethresh@$name" >&2
            die "edgethresh@$name did not start. Its config is $CONFIGS/$name.toml."
        fi
    done
}

# Runs on every exit from an install, and does nothing after one that worked.
undo() {
    local name
    [[ $building ]] || return 0
    set +e
    trap '' INT TERM HUP PIPE
    if [[ $switched && $previous ]]; then
        switch_to "$previous"
        for name in "${instances[@]}"; do systemctl restart "edgethresh@$name"; done
    elif [[ $switched ]]; then
        remove_service
    fi
    rm -rf "$building"
    say "The install failed.${previous:+ The version that was installed before is still in use.}"
    exit 1
}

remove_old_releases() {
    local release
    for release in "$PREFIX"/releases/*; do
        [[ $release -ef $CURRENT || $release -ef $previous ]] || rm -rf "$release"
    done
}

install_service() {
    [[ -f $PROJECT/pyproject.toml ]] || die "to upgrade, run deploy/install.sh in a copy of the new source."
    trap undo EXIT
    trap 'exit 1' INT TERM HUP
    [[ ! -d $CURRENT ]] || previous=$(readlink -f "$CURRENT")
    install_system_packages
    add_account
    choose_instances
    if [[ $previous && ! $force && $(fingerprint) == "$(<"$previous/fingerprint")" ]] && warm_up "$previous"; then
        switch_to "$previous"
        say "This version is already installed."
        return
    fi
    build
    switched=yes
    switch_to "$building"
    start_instances
    building=''
    remove_old_releases
    say "Installed. The configs are in $CONFIGS. Next:"
    say "  systemctl status 'edgethresh@*'   # the camera's state"
    say "  sudo edgethresh doctor            # if no masks flow"
}

remove_service() {
    systemctl stop 'edgethresh@*.service'
    rm -f "$UNITS"/*.wants/edgethresh@*.service "$UNIT" "$CURRENT"
    [[ $(readlink "$COMMAND") != "$CURRENT"/* ]] || rm "$COMMAND"
    systemctl daemon-reload
    systemctl reset-failed 'edgethresh@*.service'
}

uninstall() {
    remove_service
    rm -rf "$PREFIX" "$CACHE" "$ROOT/run/edgethresh"
    [[ $action == purge ]] || say "Removed. $CONFIGS and $STATE are kept; --purge removes them too."
}

purge() {
    uninstall
    rm -rf "$CONFIGS" "$STATE" "$UNITS"/edgethresh@*.service.d
    ! getent passwd $ACCOUNT >/dev/null || userdel $ACCOUNT
    ! getent group $ACCOUNT >/dev/null || groupdel $ACCOUNT
    say "Removed, with the config files and recordings."
}

parse_options "$@"
check_system
$action
