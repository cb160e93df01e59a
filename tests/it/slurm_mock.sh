#!/bin/sh
# Stands in for sbatch, squeue, scancel and scontrol. Its messages are those of Slurm 22.05.
# A queued job is a file in slurm/CLUSTER/. Other files in slurm/ choose what goes wrong.
state=$(dirname "$0")/../slurm
command=$(basename "$0")
cluster=local
for argument; do
  case $argument in
    --clusters=*) cluster=${argument#*=} ;;
    --array=*) last=${argument#*=0-} ;;
    --output=*) output=${argument#*=} ;;
    --states=all) ended_too=yes ;;
    --me) others_too=yes ;;
  esac
done
mkdir -p "$state/$cluster"
echo "$command $cluster" >>"$state/calls"
fail() { printf 'sbatch: error: %s\n' "$@" >&2; exit 1; }
take() { rm "$state/$1" 2>/dev/null; }
timed_out="Batch job submission failed: Socket timed out on send/recv operation"

run_job() {
  while [ -e "$state/pending" ] && [ -e "$state/$cluster/$job" ]; do sleep 0.1; done
  # Long enough for talweg to ask squeue.
  [ -e "$state/slow" ] && sleep 1.5
  for task in $(seq 0 "$last"); do
    [ -e "$state/$cluster/$job" ] || break
    log=$(echo "$output" | sed "s/%A/$job/; s/%a/$task/")
    if [ -e "$state/time-limit" ]; then
      echo "slurmstepd: error: *** JOB $job ON node CANCELLED DUE TO TIME LIMIT ***" >"$log"
      echo "${job}_$task|TIMEOUT|TimeLimit" >>"$state/ended"
      touch "$3/$task.log"
    else
      SLURM_ARRAY_TASK_ID=$task sh "$@" >"$log" 2>&1 && echo "$job" >>"$state/worked"
    fi
  done
  rm -f "$state/$cluster/$job"
}

case $command in
  scontrol) echo "MaxArraySize = 1001" ;;
  scancel) [ -n "$SCANCEL_PARTITION" ] || rm -f "$state/$cluster"/* ;;
  squeue)
    [ "$cluster" = local ] || echo "CLUSTER: $cluster"
    [ -n "$SQUEUE_PARTITION" ] && exit
    [ -n "$ended_too" ] && cat "$state/ended"
    [ -n "$others_too" ] && take full && echo "999|RUNNING|None"
    for job in $(ls "$state/$cluster"); do
      if [ -e "$state/pending" ]; then echo "${job}_[0-1]|PENDING|$(cat "$state/pending")"; else echo "${job}_0|RUNNING|None"; fi
    done
    ;;
  sbatch)
    # As a site's own rule might, this sends the job elsewhere unasked.
    [ -e "$state/redirect" ] && cluster=other && mkdir -p "$state/other"
    if [ -e "$state/full" ] || { [ -e "$state/limit" ] && [ "$last" -ge "$(cat "$state/limit")" ]; }; then
      fail AssocMaxSubmitJobLimit "Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
    fi
    shift $(($# - 4))
    take late && echo "$@" >"$state/delayed" && fail "$timed_out"
    [ -e "$state/delayed" ] && SLURM_ARRAY_TASK_ID=0 sh $(cat "$state/delayed") >/dev/null 2>&1 && echo late >>"$state/worked"
    echo $((last + 1)) >>"$state/accepted"
    job=$(($(wc -l <"$state/accepted")))
    touch "$state/$cluster/$job"
    (trap '' HUP; run_job "$@") >/dev/null 2>&1 &
    take unanswered && fail "$timed_out"
    if [ "$cluster" = local ]; then echo "$job"; else echo "$job;$cluster"; fi
    ;;
esac
