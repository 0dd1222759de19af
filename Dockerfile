# The build image needs Rust and a C compiler; the runtime image needs bash and a C library as new as the build's.
ARG BUILD_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

# The manifests, with empty files for their targets. A change to our source leaves this outline as it is.
FROM ${BUILD_IMAGE} AS outline
WORKDIR /source
COPY . .
RUN mkdir /outline \
    && cp --parents .cargo/config.toml Cargo.lock Cargo.toml */Cargo.toml /outline \
    && for root in */src/lib.rs */src/main.rs tests/main.rs; do \
        mkdir -p "/outline/${root%/*}" && printf '//! Empty.\n#[allow(dead_code)]\nfn main() {}\n' >"/outline/$root"; \
    done

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY --from=outline /outline .
RUN cargo build --release --locked
COPY . .
# Cargo goes by the times of files, and these may be older than the build of the outline.
RUN touch */src/lib.rs */src/main.rs && cargo build --release --locked

FROM ${RUNTIME_IMAGE}
# For TLS to a database whose certificate a public authority has signed.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
RUN useradd --system --uid 10001 --create-home --home-dir /var/lib/dlog dlog
COPY --from=build /source/target/release/dlog /usr/local/bin/dlog
COPY ontologies /usr/share/dlog/ontologies
USER 10001
# Without DATABASE_URL, the embedded store is made here.
WORKDIR /var/lib/dlog
ENV DLOG_LOG_FORMAT=json
EXPOSE 8080
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s \
    CMD ["bash", "-c", "exec 3<>/dev/tcp/127.0.0.1/8080 && printf 'GET /ready HTTP/1.0\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
ENTRYPOINT ["dlog"]
CMD ["serve", "--listen", "0.0.0.0:8080"]
