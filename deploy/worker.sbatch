#!/bin/bash
# Workers as a Slurm job array. With worker on the PATH, and the addresses in the
# environment or in ~/.config/conesweep/config.yaml:
#   sbatch --array=1-20 deploy/worker.sbatch
# They work until the job's time is up or scancel ends it, and lose nothing either way.
#SBATCH --job-name=conesweep
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --mem=16G
#SBATCH --time=12:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# The signal may come at any point, even as a worker starts, so ask the shell which
# one is running. Then wait for it to hand back its runs.
trap 'kill -TERM $(jobs -pr) 2>/dev/null; wait; exit 0' TERM INT

# A run may end its worker's process, so start another. Only a worker that keeps
# failing at once, as with a wrong password, ends the job.
failures=0
while true; do
	started=$SECONDS
	worker --slots "${SLURM_CPUS_PER_TASK:-0}" --listen off "$@" &
	wait $! && exit
	failures=$((SECONDS - started < 5 ? failures + 1 : 0))
	[ "$failures" -lt 10 ] || exit 1
	sleep 1
done
