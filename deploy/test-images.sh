#!/usr/bin/env bash
# Usage: deploy/test-images.sh BINARY
#
# Makes the images coxml-test, from BINARY through the Dockerfile, coxml-test-etcd and coxml-test-postgres, and pulls
# none. Debian's packages stand in for the official images, so it needs Debian with current package lists. Bases that
# exist are kept.
set -euo pipefail

binary=${1:?usage: $0 BINARY}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# base IMAGE PACKAGE...: an image with these packages, a C library, and what the Dockerfile uses of its bases.
base() (
  image=$1
  shift
  docker image inspect "$image" &>/dev/null && return
  mkdir "$scratch/$image"
  cd "$scratch/$image"
  mkdir -p root/usr/{bin,lib,lib64} root/etc/ssl/certs root/tmp
  ln -s usr/{bin,lib,lib64} root
  apt-get download -qq -o APT::Sandbox::User="$(id -un)" libc6 busybox "$@"
  for package in *.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C root
  done
  ln -s busybox root/bin/sh
  ln -s busybox root/bin/cp
  touch root/etc/ssl/certs/ca-certificates.crt
  chmod -R a+rX root
  chmod 1777 root/tmp
  tar -c --owner=0 --group=0 -C root . | docker import --change 'ENV PATH=/usr/local/bin:/usr/bin' - "$image"
)

base coxml-test-base libgcc-s1
base coxml-test-etcd etcd-server

# PostgreSQL's programs and the libraries that they need on an empty system, but for the large ones of LLVM and Perl.
packages=$(apt-get install --simulate --no-install-recommends -o Dir::State::status=/dev/null postgresql |
  awk '$1 == "Inst" && $2 ~ /^(lib|zlib|postgresql-(client-)?[0-9])/ && $2 !~ /llvm|z3|perl/ { print $2 }')
mapfile -t packages <<<"$packages"
base coxml-test-postgres-base libc-bin tzdata "${packages[@]}"

# The user, the folders and the signal are those of the official image.
install -D "$(dirname "$0")/test-postgres.sh" "$scratch/postgres/start"
cat >"$scratch/postgres/Dockerfile" <<'END'
FROM coxml-test-postgres-base
RUN busybox --install -s /usr/bin && mkdir -p /usr/local /var/lib/postgresql/data /run/postgresql \
  && ln -s /usr/lib/postgresql/*/bin /usr/local/bin && ln -s /run /var/run \
  && echo postgres:x:999:999::/var/lib/postgresql:/bin/sh >/etc/passwd \
  && chown -R 999:999 /var/lib/postgresql /run/postgresql && chmod 1777 /var/lib/postgresql/data /run/postgresql
COPY start /
ENV PGDATA=/var/lib/postgresql/data
VOLUME /var/lib/postgresql/data
STOPSIGNAL SIGINT
ENTRYPOINT ["/start"]
END
docker build --quiet --force-rm --tag coxml-test-postgres "$scratch/postgres"

install -D "$binary" "$scratch/context/coxml"
docker build --quiet --tag coxml-test --file "$(dirname "$0")/Dockerfile" --build-arg BINARY=coxml \
  --build-arg BUILD_IMAGE=coxml-test-base --build-arg RUNTIME_IMAGE=coxml-test-base "$scratch/context"
