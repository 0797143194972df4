#!/bin/bash
# Runs a campaign on a Ray cluster that lasts as long as one Slurm job. Submit it from the checkout, with
# Quaylab's environment active:   sbatch conf/cluster/slurm.sh CAMPAIGN [options of quaylab run]
# A job that reaches its time limit loses only the runs in flight: submit it again to go on.
#SBATCH --job-name=quaylab
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --exclusive
#SBATCH --time=24:00:00
set -euo pipefail

node=${RAY_NODE:-$SLURM_SUBMIT_DIR/conf/cluster/ray-node}
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN
mapfile -t hosts < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
address=${hosts[0]}:${RAY_PORT:-6379}
said=$(mktemp)
trap 'rm -f "$said"; jobs -p | xargs -r kill 2>/dev/null || true' EXIT

# Ray gives a node a fixed 30 s to start, which a loaded machine or a slow file system can miss.
start() {
    for _ in 1 2 3; do
        srun --nodes=1 --ntasks=1 --nodelist="$1" "$node" --block --num-cpus="$SLURM_CPUS_PER_TASK" "${@:2}" && break
    done
}

# Slurm runs this script on the first host, so the driver sits beside the head.
# The head's port opens before the head is ready, so we wait for its own word.
PYTHONUNBUFFERED=1 start "${hosts[0]}" --head --port="${address#*:}" > >(tee "$said") &
head=$!
until grep -q "Ray runtime started" "$said"; do
    kill -0 "$head" 2>/dev/null || { echo "Ray's head did not start." >&2; exit 1; }
    sleep 1
done
for host in "${hosts[@]:1}"; do
    start "$host" --address="$address" &
done

quaylab run "$@" --address "$address"
