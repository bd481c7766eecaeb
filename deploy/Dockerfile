# From the repository's root:
#
#   docker build -f deploy/Dockerfile -t coxml .
#   docker run --rm -v "$PWD/examples/books:/data:ro" coxml query '//book/title' .
#   docker run --rm -v "$PWD/examples/books:/data:ro" -e COXML_TOKEN -p 127.0.0.1:7700:7700 coxml
#
# The last serves /data, and needs a token in COXML_TOKEN, or -e COXML_INSECURE=true.

# The runtime's C library must be no older than the one that the binary was linked with.
ARG BUILD_IMAGE=rust:1.95-slim-trixie
ARG RUNTIME_IMAGE=debian:trixie-slim

FROM $BUILD_IMAGE AS build
# A file in the context to take in place of compiling, such as target/release/coxml.
ARG BINARY
WORKDIR /src
COPY . .
RUN if [ -z "$BINARY" ]; then cargo build --release --locked; fi && cp "${BINARY:-target/release/coxml}" /coxml

FROM $RUNTIME_IMAGE
COPY --from=build /coxml /usr/local/bin/
# Debian's slim image knows no certificate authorities, which https:// URLs need.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
WORKDIR /data
USER 65532:65532
ENV COXML_LISTEN=0.0.0.0:7700
EXPOSE 7700
HEALTHCHECK --interval=10s --timeout=5s --start-period=1m CMD ["coxml", "health"]
ENTRYPOINT ["coxml"]
CMD ["serve", "/data"]
