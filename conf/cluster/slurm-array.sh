#!/bin/bash
# Runs a campaign as a job array, a shard for each task, where Ray cannot span nodes. Submit it with
# Quaylab's environment active, and join the shards when all have ended:
#   sbatch --array=1-8 conf/cluster/slurm-array.sh CAMPAIGN [options of quaylab run, but not --out]
#   quaylab merge results/NAME-shard-*-of-8 --out results/NAME
# Tasks that reach their time limit go on when they are submitted again. To submit only some of them, say how
# many shards there are:   SHARDS=8 sbatch --array=3,5 …
#SBATCH --job-name=quaylab
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=16
#SBATCH --time=24:00:00
set -euo pipefail

: "${SLURM_ARRAY_TASK_ID:?submit this script with --array=1-N}"
if [[ -z ${SHARDS:-} ]] && ((SLURM_ARRAY_TASK_MIN != 1 || SLURM_ARRAY_TASK_MAX != SLURM_ARRAY_TASK_COUNT)); then
    echo "The array is not 1-N, so set SHARDS to the number of shards." >&2
    exit 2
fi
shard=$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}

exec quaylab run "$@" --shard "$shard" --workers "$SLURM_CPUS_PER_TASK" --no-report
