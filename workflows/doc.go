// Package workflows schedules the runs of a sweep on Temporal.
//
// [Register] stores a sweep, [Run] starts or joins its workflow and waits for
// it, and [NewWorker] builds the worker that serves it. Workflows carry ids and
// ranges of positions and nothing else. What is finished is known to Postgres
// alone, so a new workflow can always take over from a lost one.
//
// The sweep workflow asks which ranges are unfinished and gives them to a child
// workflow, which cuts them into batches and runs each as an activity. A child
// hands its remaining work to a new child when its history is long, and half of
// it when the fleet has room for more batches than one workflow should hold. So
// no limit of Temporal bounds the sweep, and a long run holds up only the child
// that waits for it. In Temporal, the children have the workflow type "Shift".
//
// A tuning has the same workflow. When its runs are finished, the question for unfinished ranges
// also lets its search take a step, which adds runs to the stored plan.
package workflows
