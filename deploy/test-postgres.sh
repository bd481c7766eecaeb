#!/bin/sh
# The entry point of the image coxml-test-postgres. It does what the official image is documented to do with PGDATA,
# POSTGRES_DB, POSTGRES_PASSWORD and the SQL files in /docker-entrypoint-initdb.d, and nothing else.
set -eu

if [ ! -e "$PGDATA/PG_VERSION" ]; then
  printf '%s\n' "${POSTGRES_PASSWORD:?}" | initdb --pwfile=/dev/stdin --auth=trust --locale=C.UTF-8 --no-sync
  echo 'host all all all scram-sha-256' >>"$PGDATA/pg_hba.conf"
  # The image has no LLVM to compile statements with.
  echo 'jit = off' >>"$PGDATA/postgresql.conf"

  # Until the scripts have run, the server is on its Unix socket only.
  pg_ctl start --options="--listen_addresses=''"
  createdb "$POSTGRES_DB"
  for script in /docker-entrypoint-initdb.d/*.sql; do
    psql --set=ON_ERROR_STOP=1 --file="$script" "$POSTGRES_DB"
  done
  pg_ctl stop
fi
exec postgres --listen_addresses='*'
