#!/bin/bash
# A run that puts itself back in the queue until it is done. Its arguments are those of
# "frozengas run":
#
#   sbatch slurm/requeue.sbatch job.toml -o result.h5
#
# frozengas knows the time limit, and saves shortly before it. End the chain with scancel.

# ---- Site settings. Options given to sbatch override these.
#SBATCH --job-name=frozengas
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
##SBATCH --partition=NAME
##SBATCH --account=NAME
#SBATCH --requeue
#SBATCH --open-mode=append
# module load openmpi
# source ~/frozengas-env/bin/activate
mpi=${FROZENGAS_MPI:-pmix} # "frozengas doctor" names the right one
most_restarts=100
# ----

# --overwrite is for the first round only, or each would discard the work of the last.
restarts=${SLURM_RESTART_COUNT:-0}
arguments=()
for argument; do
    [[ $argument == --overwrite && $restarts -gt 0 ]] || arguments+=("$argument")
done

srun --mpi="$mpi" --kill-on-bad-exit=1 frozengas run "${arguments[@]}"
status=$?

# 75 means stopped early with the work saved. A canceled job says so too, but is not RUNNING.
state=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%T)
if [[ $status == 75 && $state == RUNNING && $restarts -lt $most_restarts ]]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
