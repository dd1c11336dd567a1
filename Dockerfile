FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --profile dist --locked --bin zam

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /data zam \
    && install -d -o zam -g zam -m 700 /data
COPY --from=build /source/target/dist/zam /usr/local/bin/zam
# By number, so that an orchestrator can tell that it is not root.
USER 10001:10001
WORKDIR /data
VOLUME /data
ENV ZAM_LISTEN=0.0.0.0:8080 ZAM_DATA_DIR=/data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["zam", "status"]
ENTRYPOINT ["zam"]
CMD ["serve"]
