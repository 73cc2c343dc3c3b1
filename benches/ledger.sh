#!/usr/bin/env bash
# What the ledger costs: on the `small` workload, and over a million containers.
# Run the side-by-side benchmark first, which builds the binary and the workload.
# Needs GNU time and openssl.
set -euo pipefail
cd "$(dirname "$0")/.."
sigsweep=${SIGSWEEP:-$PWD/target/release/sigsweep}
small=$PWD/target/workloads/small
verify=("$sigsweep" verify --no-builtin-trust --trust "$small/trust.pem" --quiet)
scratch=$(mktemp -d target/ledger-bench.XXXXXX)
trap 'cd "$OLDPWD" && rm -rf "$scratch"' EXIT
cd "$scratch"

# Prints processor seconds, wall seconds and peak MiB. Exit status 1 is a result, not a failure.
measure() {
    /usr/bin/time --quiet -o usage -f '%U %S %e %M' "$@" >/dev/null 2>log ||
        (($? == 1)) || { cat log >&2; return 1; }
    awk '{ printf "%.2f %.2f %.0f\n", $1 + $2, $3, $4 / 1024 }' usage
}
median() { sort -n "$1" | awk '{ value[NR] = $1 } END { print value[int((NR + 1) / 2)] }'; }

for _ in 1 2 3 4 5 6 7; do
    one_job=("${verify[@]}" "$small/containers" --jobs 1 --format jsonl)
    rm -f small.db
    measure "${one_job[@]}" >>plain
    measure "${one_job[@]}" --ledger small.db >>first
    measure "${one_job[@]}" --ledger small.db >>later
    measure openssl dgst -sha256 "$small/containers.tar" >>sha256
done
for run in first later; do
    awk -v run=$run -v plain="$(median plain)" -v with="$(median $run)" \
        -v sha="$(median sha256)" 'BEGIN {
        printf "small, %s run: %.2f s against %.2f s, of which SHA-256 %.2f s: %+.0f %%\n",
            run, with, plain, sha, 100 * (with - sha - plain) / plain }'
done

row() {
    local name=$1 figures
    shift
    figures=$(measure "$@")
    echo "| $name | ${figures// / | } | $(($(stat -c %s audit.db) / 1000)) |"
}
mkdir archive
for number in $(seq -w 100); do ln -s "$small/containers.tar" "archive/$number.tar"; done
echo
echo '| step | processor s | wall s | peak MiB | ledger KB |'
echo '| --- | ---: | ---: | ---: | ---: |'
row "first run" "${verify[@]}" archive --ledger audit.db
# One byte of one container rots before the second night.
cp --remove-destination "$small/containers.tar" archive/050.tar
printf '!' | dd of=archive/050.tar bs=1 conv=notrunc status=none \
    seek=$(($(grep -a -b -o -m1 '</DataFile>' archive/050.tar | cut -d: -f1) - 20))
row "second run, one container damaged" "${verify[@]}" archive --ledger audit.db
row "third run, with \`--changed-only\`" "${verify[@]}" archive --ledger audit.db --changed-only
row "\`diff\` of the first two" "$sigsweep" diff audit.db 1 2
for format in html jsonl csv premis; do
    row "\`report --format $format\`" "$sigsweep" report audit.db --format $format
done
row "\`ledger find\`" "$sigsweep" ledger find audit.db --signer nobody
# A folder that is no input has to be recognised by its containers, which is the slow way.
mkdir archive/renamed
mv archive/*.tar archive/renamed
row "fourth run, all moved to another folder" "${verify[@]}" archive --ledger audit.db
row "\`diff\` of that" "$sigsweep" diff audit.db
row "\`diff --format jsonl\` of that" "$sigsweep" diff audit.db --format jsonl
row "\`ledger status\`" "$sigsweep" ledger status audit.db
"$sigsweep" diff audit.db 1 2 || (($? == 1))
"$sigsweep" diff audit.db | tail -n 1
"$sigsweep" ledger status audit.db || (($? == 1))
row "\`ledger prune --keep-last 1\`" "$sigsweep" ledger prune audit.db --keep-last 1
