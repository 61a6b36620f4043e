#!/bin/bash
# A run that puts itself back in the queue until it is done. Its arguments are those of
# "frozengas run":
#
#   sbatch slurm/requeue.sbatch job.toml -o result.h5
#
# frozengas knows the time limit, and saves shortly before it. The chain also ends after a round
# that added nothing. To end it yourself, with the work saved: scancel JOBID

# ---- Site settings. Options given to sbatch override these.
#SBATCH --job-name=frozengas
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
##SBATCH --mem-per-cpu=1G # once this is set, sbatch refuses --mem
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

FROZENGAS_NOTICES=$(mktemp) # in which frozengas says how the round went
export FROZENGAS_NOTICES
trap 'rm -f "$FROZENGAS_NOTICES"' EXIT
noticed() { grep -qsF "\"kind\": \"$1\"" "$FROZENGAS_NOTICES"; }

srun --mpi="$mpi" --kill-on-bad-exit=1 frozengas run "${arguments[@]}"
status=$?

# 75 means stopped early with the work saved. srun hides it if it kills a rank that is slow to exit.
if noticed stopped || noticed stuck; then status=75; fi
[[ $status == 75 ]] || exit "$status"

if noticed stuck; then
    echo "Not requeued, as this round added no realization. Give it more time." >&2
elif [[ $restarts -ge $most_restarts ]]; then
    echo "Not requeued, after $restarts restarts. Submit it again to continue." >&2
else
    # A canceled job stops in the same way, but is no longer RUNNING.
    state=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%T)
    [[ $state != RUNNING ]] || scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
