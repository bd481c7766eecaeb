# A cluster with a container for each mediator. It needs Compose 2.20 or later. In this folder:
#
#   docker compose up
#   curl localhost:7700/v1/query -d '{"query": "//book/title", "limit": 3}'
#   docker compose up --scale relaxation=3 --scale source=3
#   docker compose up --scale lending=0 --scale postgres=0       # without the sample database
#   COMPOSE_PROFILES=etcd docker compose up                      # two directories that share etcd
#   COMPOSE_PROFILES=shards docker compose up --scale source=0   # the same, and the folder in four shards
#
# Variables, from the environment or from a file .env here:
#
#   COXML_DATA            the folder to serve, which every user must be allowed to read
#   COXML_DATA_NAME       the name of that source in results
#   COXML_REFRESH         how often that folder is looked at for changes
#   COXML_SHARDS          into how many shards it is divided, if fewer than four; scale the others to 0
#   COXML_PORT            the gateway's port on 127.0.0.1; 0 takes a free one, so that gateways can be scaled
#   COXML_CLUSTER_TOKEN   the token of mediators and operators
#   COXML_TOKEN           the token of applications; it needs the cluster's to be set too
#   COXML_PASSWORD_LENDING        the password of the sample database's reader
#   COXML_IMAGE, COXML_ETCD_IMAGE, COXML_POSTGRES_IMAGE
#   COXML_LOG, COXML_MAX_CALLS, COXML_OTLP        as in `coxml serve --help`

name: coxml

x-hardened: &hardened
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  # The name of a service that is down must not lead to a host of that name in the machine's own domain.
  dns_search: .

x-mediator: &mediator
  <<: *hardened
  image: ${COXML_IMAGE:-coxml}
  pull_policy: never
  command: [serve]
  # Running queries get their 30 seconds to end.
  stop_grace_period: 40s

x-member: &member
  <<: *mediator
  # So that it stops while there is still a directory to leave.
  depends_on: &directories
    directory: {condition: service_started}
    directory-2: {condition: service_started, required: false}

x-settings: &settings
  # This lets a mediator start without a token. One that is set is still demanded.
  COXML_INSECURE: "true"
  COXML_CLUSTER_TOKEN:
  COXML_LOG:
  COXML_MAX_CALLS:
  COXML_OTLP:

x-member-settings: &member-settings
  <<: *settings
  COXML_DIRECTORY: http://directory:7700${COMPOSE_PROFILES:+,http://directory-2:7700}

services:
  directory:
    <<: *mediator
    # The other mediators run the image that is built here.
    build: {context: .., dockerfile: deploy/Dockerfile}
    environment: &directory-settings
      <<: *settings
      COXML_ROLE: directory
      COXML_ETCD: ${COMPOSE_PROFILES:+http://etcd:2379}
    depends_on:
      etcd: {condition: service_started, required: false}

  gateway:
    <<: *member
    environment:
      <<: *member-settings
      COXML_ROLE: gateway
      COXML_TOKEN:
    ports: ["127.0.0.1:${COXML_PORT:-7700}:7700"]

  relaxation:
    <<: *member
    environment: {<<: *member-settings, COXML_ROLE: relaxation}

  parser:
    <<: *member
    environment: {<<: *member-settings, COXML_ROLE: parser}

  xtah:
    <<: *member
    environment: {<<: *member-settings, COXML_ROLE: xtah}

  source: &source
    <<: *member
    environment: &source-settings
      <<: *member-settings
      COXML_ROLE: source
      # Files that are added to the folder, changed or deleted show in answers within this time.
      COXML_REFRESH: ${COXML_REFRESH:-10s}
    command: [serve, "${COXML_DATA_NAME:-books}=/data"]
    volumes: ["${COXML_DATA:-../examples/books}:/data:ro"]
    # The index that it makes of its files lies here, and so in memory.
    tmpfs: [/tmp]

  shard-1:
    <<: *source
    profiles: [shards]
    environment: {<<: *source-settings, COXML_SHARD: "1/${COXML_SHARDS:-4}"}

  shard-2:
    <<: *source
    profiles: [shards]
    environment: {<<: *source-settings, COXML_SHARD: "2/${COXML_SHARDS:-4}"}

  shard-3:
    <<: *source
    profiles: [shards]
    environment: {<<: *source-settings, COXML_SHARD: "3/${COXML_SHARDS:-4}"}

  shard-4:
    <<: *source
    profiles: [shards]
    environment: {<<: *source-settings, COXML_SHARD: "4/${COXML_SHARDS:-4}"}

  lending:
    <<: *member
    environment:
      <<: *member-settings
      COXML_ROLE: source
      COXML_PASSWORD_LENDING: &password ${COXML_PASSWORD_LENDING:-sample}
    command: [serve, "postgres://reader@postgres/lending"]
    depends_on:
      <<: *directories
      postgres: {condition: service_healthy}

  postgres:
    <<: *hardened
    image: ${COXML_POSTGRES_IMAGE:-postgres:17}
    # As root, the image would need capabilities in order to become this user.
    user: postgres
    environment:
      POSTGRES_DB: lending
      POSTGRES_PASSWORD: *password
      # The server must own its folder, and the mount above it is root's.
      PGDATA: /var/lib/postgresql/data/sample
    volumes:
      - ../examples/lending.sql:/docker-entrypoint-initdb.d/1-lending.sql:ro
      - ./reader.sql:/docker-entrypoint-initdb.d/2-reader.sql:ro
    # The database lies in memory and is made at each start, so a new script or password always takes effect.
    tmpfs: ["/var/lib/postgresql/data:mode=1777", "/var/run/postgresql:mode=1777", /tmp]
    healthcheck:
      # It asks over TCP, because the Unix socket answers already while the scripts run.
      test: [CMD, pg_isready, --host=127.0.0.1]
      interval: 2s
      start_period: 1m

  directory-2:
    <<: *mediator
    profiles: [etcd, shards]
    environment: *directory-settings
    depends_on: [etcd]

  # It takes no token, so it must stay on the cluster's own network.
  etcd:
    <<: *hardened
    profiles: [etcd, shards]
    image: ${COXML_ETCD_IMAGE:-quay.io/coreos/etcd:v3.6.16}
    # The settings above cannot see `--profile`, and would leave etcd unused. So without the variable, etcd is given
    # this advice as an argument, and refuses to start.
    command: [etcd, "${COMPOSE_PROFILES:+--name=}${COMPOSE_PROFILES:-set COMPOSE_PROFILES in place of --profile}"]
    environment:
      ETCD_DATA_DIR: /var/lib/etcd/data
      ETCD_LISTEN_CLIENT_URLS: http://0.0.0.0:2379
      ETCD_ADVERTISE_CLIENT_URLS: http://etcd:2379
      ETCD_AUTO_COMPACTION_RETENTION: 1h
    volumes: ["etcd:/var/lib/etcd"]

volumes:
  etcd:
