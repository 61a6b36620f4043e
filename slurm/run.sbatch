#!/bin/bash
# One run on several nodes. Its arguments are those of "frozengas run":
#
#   sbatch slurm/run.sbatch job.toml -o result.h5
#
# If time runs out, it saves and exits with 75. Submit it again to continue.
# "scancel JOBID" also makes it save and stop.

# ---- Site settings. Options given to sbatch override these.
#SBATCH --job-name=frozengas
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=04:00:00
##SBATCH --mem-per-cpu=1G # once this is set, sbatch refuses --mem
##SBATCH --partition=NAME
##SBATCH --account=NAME
# module load openmpi
# source ~/frozengas-env/bin/activate
mpi=${FROZENGAS_MPI:-pmix} # "frozengas doctor" names the right one
# ----

# Without --kill-on-bad-exit, the other ranks would wait ten minutes for one that has died.
exec srun --mpi="$mpi" --kill-on-bad-exit=1 frozengas run "$@"
