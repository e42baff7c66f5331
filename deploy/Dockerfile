# From the repository's root: docker build -f deploy/Dockerfile -t shop .
FROM rust:1-bookworm AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry --mount=type=cache,target=/source/target \
    cargo build --release --locked --bin shop && cp target/release/shop /usr/local/bin/shop

FROM debian:bookworm-slim
# curl is for the health check.
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates curl && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 --create-home shop
COPY --from=build /usr/local/bin/shop /usr/local/bin/shop
# Kubernetes can tell that a user is not root only by its number.
USER 10001
WORKDIR /home/shop
ENV HOST=0.0.0.0 LOG_FORMAT=json
EXPOSE 8080
HEALTHCHECK --interval=5s --timeout=3s CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8080/health/ready"]
ENTRYPOINT ["shop"]
