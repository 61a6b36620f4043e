#!/bin/bash
# One job with the seeds 1 to N as a job array, and a merge once all are done. Small tasks often
# start sooner than one large run. Call it on the login node, not through sbatch:
#
#   slurm/array.sh job.toml 20 [OPTIONS FOR SBATCH]
#
# It writes job-seeds/seed-1.h5 and so on, then job-merged.h5, and prints the two job ids. If a
# task fails or runs out of time, the merge is canceled: call it again to continue them all.
set -euo pipefail

# ---- Site settings.
site=(--time=04:00:00 --nodes=1 --export=ALL) # and --partition=NAME, --account=NAME
seed_tasks=(--ntasks=8)
seed_memory=(--mem-per-cpu=1G)
merge_memory=(--mem-per-cpu=4G)
merge_time=00:15:00
# module load openmpi
# source ~/frozengas-env/bin/activate
mpi=${FROZENGAS_MPI:-pmix} # "frozengas doctor" names the right one
# ----

if [[ $# -lt 2 || ! $2 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 JOB SEEDS [OPTIONS FOR SBATCH]" >&2
    exit 2
fi
job=$1 seeds=$2 name=$(basename "$1" .toml)
export job seeds name mpi
mkdir -p "$name-seeds"

# An option overrides one of the same name. But sbatch refuses two ways of asking for one thing.
for option in "${@:3}"; do
    case ${option%%=*} in
    --mem | --mem-per-gpu) seed_memory=() merge_memory=() ;;
    --ntasks-per-node | --tasks-per-node) seed_tasks=() ;;
    esac
done

array=$(sbatch --parsable --job-name=frozengas --array="1-$seeds" \
    --output="$name-seeds/seed-%a.log" "${site[@]}" \
    ${seed_tasks[@]+"${seed_tasks[@]}"} ${seed_memory[@]+"${seed_memory[@]}"} "${@:3}" <<'END'
#!/bin/bash
exec srun --mpi="$mpi" --kill-on-bad-exit=1 frozengas run "$job" \
    --set run.seed="$SLURM_ARRAY_TASK_ID" -o "$name-seeds/seed-$SLURM_ARRAY_TASK_ID.h5"
END
)
array=${array%;*} # without the cluster's name

merge=$(sbatch --parsable --job-name=frozengas-merge --output="$name-seeds/merge.log" \
    "${site[@]}" "${@:3}" --dependency="afterok:$array" --kill-on-invalid-dep=yes \
    --nodes=1 --ntasks=1 --ntasks-per-node=1 --time="$merge_time" \
    ${merge_memory[@]+"${merge_memory[@]}"} <<'END'
#!/bin/bash
for seed in $(seq "$seeds"); do results+=("$name-seeds/seed-$seed.h5"); done
exec frozengas merge "${results[@]}" -o "$name-merged.h5" --overwrite
END
)
echo "$array ${merge%;*}"
