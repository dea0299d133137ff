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

stopping=false
worker_pid=
trap 'stopping=true; [ -z "$worker_pid" ] || kill -TERM "$worker_pid" 2>/dev/null' TERM INT

# A run may end its worker's process, so start another. Only a worker that keeps
# failing at once, as with a wrong password, ends the job.
failures=0
until $stopping; do
	started=$SECONDS
	worker --slots "${SLURM_CPUS_PER_TASK:-0}" --listen off "$@" &
	worker_pid=$!
	wait "$worker_pid" && exit
	$stopping && break
	failures=$((SECONDS - started < 5 ? failures + 1 : 0))
	[ "$failures" -lt 10 ] || exit 1
	sleep 1
done
wait # for the worker to hand back its runs
