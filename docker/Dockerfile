# From the repository's root: docker build -f docker/Dockerfile -t firstpass .
FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked && cp target/release/firstpass /firstpass

# It holds no PostgreSQL, so it needs DATABASE_URL.
FROM debian:bookworm-slim
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates tzdata \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --system --uid 10001 firstpass
COPY --from=build /firstpass /usr/local/bin/firstpass
USER firstpass
ENV FIRSTPASS_LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["firstpass"]
CMD ["serve"]
