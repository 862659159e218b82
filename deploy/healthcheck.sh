#!/bin/bash
# Succeeds while the service on this machine is ready. It needs only bash, since the runtime image has no curl.
# Usage: healthcheck.sh [PORT]. It does not speak TLS.
set -e
exec 3<>"/dev/tcp/127.0.0.1/${1:-8080}"
printf 'GET /readyz HTTP/1.0\r\nHost: localhost\r\n\r\n' >&3
read -r _ status _ <&3
[ "$status" = 200 ]
