# submit and worker, for a fleet with a Postgres and a Temporal of its own. From the repository's root:
#   docker build -f deploy/Dockerfile -t conesweep .
FROM golang:1.26.8 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 go build -trimpath -o /out/ ./cmd/...

FROM alpine:3.22
COPY --from=build /out/ /usr/local/bin/
USER 65534:65534
# The container's own network; publishing the port is up to whoever runs it.
ENV CONESWEEP_LISTEN=0.0.0.0:9464 CONESWEEP_LOG_FORMAT=json
EXPOSE 9464
HEALTHCHECK CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:9464/healthz"]
CMD ["worker"]
