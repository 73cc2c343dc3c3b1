#!/bin/sh
# One task of a Slurm array or a Kubernetes indexed job. Leaves DIR/shard-I.sqlite, whole or not at all.
set -eu
if [ $# -lt 4 ]; then
    echo "usage: shard.sh I N DIR VERIFY_ARGUMENT..." >&2
    exit 2
fi
index=$1 count=$2 folder=$3
shift 3

mkdir -p -- "$folder"
scratch=$(mktemp -d)
partial=$folder/.shard-$index.${scratch##*/}.partial
trap 'rm -rf -- "$scratch" "$partial"' EXIT

# Status 1 says that a container is not valid, which is a result.
sigsweep verify --shard "$index/$count" --ledger "$scratch/shard.sqlite" "$@" >/dev/null || [ $? -eq 1 ] || exit 2
cp -- "$scratch/shard.sqlite" "$partial"
sync -- "$partial"
mv -- "$partial" "$folder/shard-$index.sqlite"
