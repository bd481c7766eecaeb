#!/usr/bin/env bash
# Usage: .ci/databases.sh FOLDER COMMAND...
#
# Starts a PostgreSQL and a MariaDB of its own on loopback, loads FOLDER's Chinook scripts into them, and runs COMMAND
# once for each, with the database's URL as its last argument. The servers and their files are gone when it ends.
set -euo pipefail

scripts=${1:?usage: $0 FOLDER COMMAND...}
shift
PATH=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -1):$PATH:/usr/sbin
# The caller's own settings must not lead to another server.
unset "${!PG@}" "${!MYSQL_@}" "${!MARIADB_@}"
scratch=$(mktemp -d)
servers=()

finish() {
  local status=$?
  # A signal must not cut this short.
  trap '' HUP INT TERM
  [ ${#servers[@]} = 0 ] || kill "${servers[@]}" 2>/dev/null || true
  wait
  [ "$status" = 0 ] || tail -n 20 "$scratch"/*.log >&2 || true
  rm -rf "$scratch"
}
trap finish EXIT
trap 'exit 1' HUP INT TERM

# Neither server will run as root.
owner=(env --chdir="$scratch")
if [ "$(id -u)" = 0 ]; then
  chown nobody "$scratch"
  owner+=(setpriv --reuid=nobody --regid=nogroup --clear-groups)
fi

free_port() {
  python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

# await CHECK...: waits until the server that was started last passes a check.
await() {
  local deadline=$((SECONDS + 60))
  until "$@" &>/dev/null; do
    if ! kill -0 "${servers[-1]}" 2>/dev/null || ((SECONDS > deadline)); then
      echo "$0: the server for $1 did not start" >&2
      exit 1
    fi
    sleep 0.2
  done
}

# Other users of the machine can reach the ports, so only the readers may log in there, and only with this password.
password=$(python3 -c 'import secrets; print(secrets.token_hex())')

"${owner[@]}" initdb --username=postgres --auth-local=trust --auth-host=scram-sha-256 --locale=C.UTF-8 --no-sync \
  postgres &>"$scratch/postgres.log"
postgres_port=$(free_port)
"${owner[@]}" postgres -D postgres -h 127.0.0.1 -p "$postgres_port" -k "$scratch" -F &>>"$scratch/postgres.log" &
servers+=($!)
psql=(psql --no-psqlrc --quiet --set=ON_ERROR_STOP=1 --host="$scratch" --port="$postgres_port" --username=postgres)
await "${psql[@]}" --command='SELECT 1'
"${psql[@]}" --file="$scripts/chinook.postgresql.sql" --file=- &>>"$scratch/postgres.log" <<SQL
CREATE ROLE reader LOGIN PASSWORD '$password' IN ROLE pg_read_all_data;
SQL

mariadb_options=(--no-defaults --datadir="$scratch/mariadb" --tmpdir="$scratch" --skip-name-resolve)
"${owner[@]}" mariadb-install-db "${mariadb_options[@]}" --skip-test-db --auth-root-socket-user="$(id -un)" \
  &>"$scratch/mariadb.log"
mariadb_port=$(free_port)
"${owner[@]}" mariadbd "${mariadb_options[@]}" --bind-address=127.0.0.1 --port="$mariadb_port" \
  --socket="$scratch/mariadb.sock" --character-set-server=utf8mb4 &>>"$scratch/mariadb.log" &
servers+=($!)
mariadb=(mariadb --no-defaults --socket="$scratch/mariadb.sock" --user="$(id -un)" --default-character-set=utf8mb4)
await "${mariadb[@]}" --execute='SELECT 1'
"${mariadb[@]}" <"$scripts/chinook.mysql.sql"
"${mariadb[@]}" <<<"GRANT SELECT ON Chinook.* TO reader@'127.0.0.1' IDENTIFIED BY '$password'"

for url in "postgres://reader@127.0.0.1:$postgres_port/chinook" "mysql://reader@127.0.0.1:$mariadb_port/Chinook"; do
  echo "$url"
  COXML_PASSWORD_CHINOOK=$password "$@" "$url"
done
