#!/usr/bin/env bash
# Runs a command (by default the whole of .ci/run) on this checkout in a Debian 13 chroot, which has QGIS 3.40.
# Needs root and about 2.5 GB in BVALUE_CHROOT, which is kept for the next run.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
root=${BVALUE_CHROOT:-/var/tmp/bvalue-debian13}
data=${BVALUE_DATA:-$checkout/../shared/data}
export PATH=/usr/sbin:/usr/bin:/sbin:/bin
[ "$(id -u)" = 0 ] || { echo "A chroot needs root: run this with sudo." >&2; exit 1; }

if [ "${BVALUE_OWN_MOUNTS:-}" != yes ]; then
    if [ ! -e "$root/.ready" ]; then
        command -v debootstrap >/dev/null || { apt-get update -qq && apt-get install -y -qq debootstrap; }
        # Debian 12's debootstrap has no script for trixie; sid's is the same.
        debootstrap --variant=minbase trixie "$root" "" sid
        touch "$root/.ready"
    fi
    # In a mount namespace of its own, nothing stays mounted afterward.
    BVALUE_OWN_MOUNTS=yes exec unshare --mount "$0" "$@"
fi

# The chroot reaches packages the way the host does.
for file in /etc/{resolv.conf,hosts,pip.conf} /etc/apt/apt.conf.d/*[Pp]roxy*; do
    [ ! -f "$file" ] || cp -L "$file" "$root$file"
done
mkdir -p "$root"/{src/bvalue,data}
mkdir -p "$root/usr/local/share/ca-certificates"
cp -rL /usr/local/share/ca-certificates/. "$root/usr/local/share/ca-certificates"
[ ! -x "$root/usr/sbin/update-ca-certificates" ] || chroot "$root" update-ca-certificates >/dev/null
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
mount --bind "$checkout" "$root/src/bvalue"
[ ! -d "$data" ] || mount --bind -o ro "$data" "$root/data"
[ -d "$data" ] && export BVALUE_DATA=/data || unset BVALUE_DATA
export VENV=/opt/venv LANG=C.UTF-8 PYTHONDONTWRITEBYTECODE=1
# A new chroot does not even have make.
exec chroot "$root" bash -c 'cd /src/bvalue && scripts/setup.sh qgis && "$@"' - "${@:-.ci/run}"
