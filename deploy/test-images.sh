#!/usr/bin/env bash
# Usage: deploy/test-images.sh BINARY
#
# Makes the images coxml-test, from BINARY through the Dockerfile, and coxml-test-etcd, and pulls none. Debian's
# packages stand in for the official bases, so it needs Debian with current package lists. Bases that exist are kept.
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

install -D "$binary" "$scratch/context/coxml"
docker build --quiet --tag coxml-test --file "$(dirname "$0")/Dockerfile" --build-arg BINARY=coxml \
  --build-arg BUILD_IMAGE=coxml-test-base --build-arg RUNTIME_IMAGE=coxml-test-base "$scratch/context"
