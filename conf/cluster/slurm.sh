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
trap 'jobs -p | xargs -r kill' EXIT

start() {
    srun --nodes=1 --ntasks=1 --nodelist="$1" "$node" --block --num-cpus="$SLURM_CPUS_PER_TASK" "${@:2}" &
}

# Slurm runs this script on the first host, so the driver sits beside the head.
start "${hosts[0]}" --head --port="${address#*:}"
for _ in {1..120}; do
    (: < "/dev/tcp/${address/://}") 2>/dev/null && break
    sleep 1
done
for host in "${hosts[@]:1}"; do
    start "$host" --address="$address"
done

quaylab run "$@" --address "$address"
