#!/usr/bin/env bash
# Starts a Ballista scheduler and two executors on loopback, checks that they give the result that
# embedded DataFusion gives, and stops them.
set -euo pipefail
cd "$(dirname "$0")"
cargo build --release
program=${CARGO_TARGET_DIR:-target}/release/formulift-datafusion

scratch=$(mktemp -d)
stop() {
  local status=$?
  jobs -p | xargs -r kill 2>/dev/null || true
  wait
  [ $status = 0 ] || tail -n 20 "$scratch"/*.log >&2
  rm -rf "$scratch"
}
trap stop EXIT

await_port() {
  for _ in $(seq 300); do
    (: <"/dev/tcp/127.0.0.1/$1") 2>/dev/null && return
    sleep 0.1
  done
  echo "nothing listens on port $1" >&2
  return 1
}

# shellcheck disable=SC2207
ports=($("$program" ports))
"$program" scheduler "${ports[0]}" &>"$scratch/scheduler.log" &
await_port "${ports[0]}"
for executor in 1 2; do
  mkdir "$scratch/$executor"
  "$program" executor "${ports[0]}" "${ports[@]:2*executor-1:2}" "$scratch/$executor" \
    &>"$scratch/executor-$executor.log" &
done
await_port "${ports[1]}"
await_port "${ports[3]}"

"$program" check >"$scratch/embedded"
"$program" check "${ports[0]}" | tee "$scratch/cluster"
diff "$scratch/embedded" "$scratch/cluster"
# It fails unless an executor had a share of the work.
for executor in 1 2; do
  grep '^compiled' "$scratch/executor-$executor.log" | sed "s/^/executor $executor /"
done
echo "The cluster and embedded DataFusion agree."
