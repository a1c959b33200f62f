#!/bin/sh
# Runs an experiment as a Slurm job array, then merges the shards and writes the report.
#   sh slurm.sh EXPERIMENT OUT SHARDS [WHICH]
# WHICH is for running some shards again, as in 3,7-9: the merge names them. OUT must be on storage that all nodes share.
# IRSD is the path of the irsd command, if it is not on the PATH. CPUS is the cores for each shard.
# sbatch itself reads SBATCH_PARTITION, SBATCH_ACCOUNT, SBATCH_TIMELIMIT and the like.
set -eu

if [ $# -lt 3 ]; then
  echo "usage: $0 EXPERIMENT OUT SHARDS [WHICH]" >&2
  exit 2
fi
experiment=$1 out=$2 shards=$3 which=${4:-1-$3}
irsd=${IRSD:-irsd}

"$irsd" experiment check "$experiment"
mkdir -p "$out/slurm"

# Each script is read from standard input, and gets its paths as arguments, so that they need no quoting.
array=$(sbatch --parsable --job-name=irsd --array="$which" --cpus-per-task="${CPUS:-1}" \
  --output="$out/slurm/shard-%a.log" /dev/stdin "$irsd" "$experiment" "$out" "$shards" <<'SHARD'
#!/bin/sh
exec "$1" experiment run "$2" --out "$3" --shard "$SLURM_ARRAY_TASK_ID/$4" --workers "$SLURM_CPUS_PER_TASK"
SHARD
)

# afterany, so that the merge also runs after a failure, and says which shards to run again.
merge=$(sbatch --parsable --job-name=irsd-merge --dependency="afterany:${array%%;*}" \
  --output="$out/slurm/merge.log" /dev/stdin "$irsd" "$out" <<'MERGE'
#!/bin/sh
exec "$1" experiment merge "$2" --report
MERGE
)

echo "Submitted array ${array%%;*} and merge ${merge%%;*}. The outcome will be in $out/slurm/merge.log"
