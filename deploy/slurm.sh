#!/usr/bin/env bash
# Usage: sbatch deploy/slurm.sh model.py:cost --variables 10 --bounds=-5:5 --islands 12 --out run
# Submit it from an environment in which every node finds `ray` and `swarm`.
#SBATCH --job-name=swarm
#SBATCH --nodes=3
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
#SBATCH --no-kill
set -euo pipefail

RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
port=$((20000 + SLURM_JOB_ID % 10000))
address=${nodes[0]}:$port

# This script runs on the first node, and SLURM ends the job's processes when it returns.
ray start --head --port="$port" --num-cpus="$SLURM_CPUS_PER_TASK" --include-dashboard=false
# A step for each node, so that losing one does not end the others.
for node in "${nodes[@]:1}"; do
  srun --nodes=1 --ntasks=1 --nodelist="$node" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    ray start --block --address="$address" --num-cpus="$SLURM_CPUS_PER_TASK" &
done

# Actors are placed on the nodes that have joined when the run starts.
timeout 300 python - "$address" "${#nodes[@]}" <<'WAIT'
import sys, time, ray

ray.init(sys.argv[1])
while len(ray.nodes()) < int(sys.argv[2]):
    time.sleep(1)
WAIT
swarm run --address "$address" "$@"
