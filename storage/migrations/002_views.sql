create view results as
select s.name as sweep, r.run_id, m.name as algorithm, m.params,
       i.name as family, i.title as instance, i.params as instance_params, l.seed,
       r.status, r.message, r.objective, r.violation, r.kkt_residual, r.kkt_relative,
       r.multiplier_norm, r.iterations, r.solve_seconds, r.attempts, r.resumed_from,
       r.worker, r.solver_version, r.finished_at,
       r.status in ('kkt', 'infeasible', 'unbounded') as solved,
       m.title as setting, l.position, r.hardware
from conesweep_data.links l
join conesweep_data.sweeps s on s.id = l.sweep_id
join conesweep_data.runs r on r.run_id = l.run_id
join conesweep_data.labels m on (m.sweep_id, m.id) = (l.sweep_id, l.method_label)
join conesweep_data.labels i on (i.sweep_id, i.id) = (l.sweep_id, l.instance_label);

create view traces as
select c.run_id, t.iteration, t.objective, t.violation, t.kkt_residual, t.step, t.seconds,
       (select coalesce(jsonb_object_agg(
                   c.key_name[c.detail_key[d]],
                   coalesce(to_jsonb(nullif(c.key_text[c.detail_key[d]], '')), to_jsonb(c.detail_number[d]))
               ), '{}')
        from generate_series(coalesce(c.detail_end[t.n - 1], 0) + 1, c.detail_end[t.n]) d) as details,
       t.dual_norm
from conesweep_data.trace_chunks c,
     unnest(c.iteration, c.objective, c.violation, c.kkt_residual, c.step, c.seconds, c.dual_norm)
         with ordinality t (iteration, objective, violation, kkt_residual, step, seconds, dual_norm, n);

-- One entry a block: a list of rows, or a flat list for a diagonal block.
create function conesweep_data.blocks_to_json(z float8[], orders integer[]) returns jsonb
language sql stable parallel safe as $$
    select coalesce(jsonb_agg(
        case when ord < 0 then to_jsonb(z[stop - size + 1 : stop])
        else (select coalesce(jsonb_agg(entries order by i), '[]')
              from (select (k - 1) / ord as i, jsonb_agg(v order by k) as entries
                    from unnest(z[stop - size + 1 : stop]) with ordinality e (v, k)
                    group by 1) matrix_rows)
        end order by n), '[]')
    from (select n, ord, size, sum(size) over (order by n)::integer as stop
          from unnest(orders) with ordinality b (ord, n),
               lateral (select case when ord < 0 then -ord else ord * ord end as size) s) blocks
$$;

create view solutions as
select run_id, x, y, conesweep_data.blocks_to_json(z, block_orders) as z, names
from conesweep_data.points;

-- Postgres fails on overflow and underflow, so a mean takes the extremes of a norm as 0 and Infinity.
create function conesweep_data.summable(norm float8) returns float8
language sql immutable parallel safe as $$
    select case when norm < 1e-290 then 0 when norm > 1e290 then norm + 'Infinity' else norm end
$$;

create view summary as
select sweep, algorithm, params, setting, family, instance, instance_params,
       count(*) as runs,
       count(*) filter (where solved) as solved,
       count(*) filter (where status = 'kkt') as kkt,
       count(*) filter (where status = 'infeasible') as infeasible,
       count(*) filter (where status = 'unbounded') as unbounded,
       count(*) filter (where status = 'fritz_john') as fritz_john,
       count(*) filter (where status = 'iteration_limit') as iteration_limit,
       count(*) filter (where status = 'time_limit') as time_limit,
       count(*) filter (where status = 'stalled') as stalled,
       count(*) filter (where status = 'diverged') as diverged,
       count(*) filter (where status = 'not_applicable') as not_applicable,
       count(*) filter (where status = 'error') as error,
       avg(iterations::float8) filter (where ran) as mean_iterations,
       min(iterations) filter (where ran) as min_iterations,
       max(iterations) filter (where ran) as max_iterations,
       avg(solve_seconds) filter (where ran) as mean_seconds,
       min(solve_seconds) filter (where ran) as min_seconds,
       max(solve_seconds) filter (where ran) as max_seconds,
       sum(conesweep_data.summable(kkt_residual)) filter (where ran) / count(*) filter (where ran) as mean_residual,
       min(kkt_residual) filter (where ran) as min_residual,
       max(kkt_residual) filter (where ran) as max_residual,
       sum(conesweep_data.summable(multiplier_norm)) filter (where ran) / count(*) filter (where ran) as mean_multiplier_norm,
       min(multiplier_norm) filter (where ran) as min_multiplier_norm,
       max(multiplier_norm) filter (where ran) as max_multiplier_norm
-- avg would also sum squares, which overflow on a run that diverged.
from (select *, status not in ('not_applicable', 'error') as ran from results) r
group by sweep, algorithm, params, setting, family, instance, instance_params;

comment on view results is 'One row for each sweep and finished run.';
comment on column results.sweep is 'The name of the sweep.';
comment on column results.run_id is 'A hash of the content of the run and the solver version. Joins to traces and solutions.';
comment on column results.algorithm is 'The name of the method.';
comment on column results.params is 'The parameters of the method, with defaults filled in.';
comment on column results.family is 'The name of the problem family.';
comment on column results.instance is 'A readable label for the instance; for a file it begins with the name of the file.';
comment on column results.instance_params is 'The parameters of the family, with defaults filled in.';
comment on column results.seed is 'The seed; NULL if nothing in the instance is random.';
comment on column results.status is 'The verdict of the checker, or else why the run ended.';
comment on column results.message is 'What the method, a panic or a crash said; often empty.';
comment on column results.objective is 'The objective at the returned point, in the sense of the user: a maximum is not negated.';
comment on column results.violation is 'The norm of g plus the most negative eigenvalue of X, in absolute value.';
comment on column results.kkt_residual is 'The sum of violation, stationarity, complementarity and dual infeasibility.';
comment on column results.kkt_relative is 'The largest of those terms, each scaled as in the DIMACS errors.';
comment on column results.multiplier_norm is 'The larger of the norm of y and the Frobenius norm of Z.';
comment on column results.iterations is 'The number of iterations.';
comment on column results.solve_seconds is 'The time spent solving, including that before the checkpoint of a resumed run.';
comment on column results.attempts is '1, plus the times that the run was interrupted or its batch lost its worker.';
comment on column results.resumed_from is 'The iteration of the last checkpoint used, or NULL.';
comment on column results.worker is 'The worker that finished the run.';
comment on column results.solver_version is 'A hash of the code of the method, the family and all that they share.';
comment on column results.finished_at is 'When the run was stored; for a reused run, before the sweep began.';
comment on column results.solved is 'Whether status is kkt, infeasible or unbounded.';
comment on column results.setting is 'A short label for the method and its parameters.';
comment on column results.position is 'The place of the run in the sweep, from 0.';
comment on column results.hardware is 'The processor and system of the worker that finished the run.';

comment on view traces is 'One row for each run and iteration.';
comment on column traces.run_id is 'The id of the run, as in results.';
comment on column traces.iteration is 'The iteration; 0 is the start.';
comment on column traces.objective is 'The objective at the iterate.';
comment on column traces.violation is 'The constraint violation at the iterate.';
comment on column traces.kkt_residual is 'The KKT residual at the iterate.';
comment on column traces.step is 'The length of the step that led to the iterate.';
comment on column traces.seconds is 'The time since the run began.';
comment on column traces.details is 'The figures of the method itself, such as its penalty. NaN and infinities are strings.';
comment on column traces.dual_norm is 'The norm of the multipliers at the iterate, as in results.multiplier_norm.';

comment on view solutions is 'The returned point of each run whose method started.';
comment on column solutions.run_id is 'The id of the run, as in results.';
comment on column solutions.x is 'The variables.';
comment on column solutions.y is 'The multipliers of the equalities.';
comment on column solutions.z is 'The multiplier of the matrix constraint, one entry a block: a list of rows, or a flat list for a diagonal block.';
comment on column solutions.names is 'The names and shapes of the parts of x, with offsets from 0; NULL if the problem gives none.';

comment on view summary is 'One row for each sweep, method setting and instance setting, over its seeds.';
comment on column summary.sweep is 'The name of the sweep.';
comment on column summary.algorithm is 'The name of the method.';
comment on column summary.params is 'The parameters of the method, with defaults filled in.';
comment on column summary.setting is 'A short label for the method and its parameters.';
comment on column summary.family is 'The name of the problem family.';
comment on column summary.instance is 'A readable label for the instance; for a file it begins with the name of the file.';
comment on column summary.instance_params is 'The parameters of the family, with defaults filled in.';
comment on column summary.runs is 'The number of finished runs.';
comment on column summary.solved is 'Runs that ended as kkt, infeasible or unbounded.';
comment on column summary.kkt is 'Runs that ended as kkt.';
comment on column summary.infeasible is 'Runs that ended as infeasible.';
comment on column summary.unbounded is 'Runs that ended as unbounded.';
comment on column summary.fritz_john is 'Runs that ended as fritz_john.';
comment on column summary.iteration_limit is 'Runs that ended as iteration_limit.';
comment on column summary.time_limit is 'Runs that ended as time_limit.';
comment on column summary.stalled is 'Runs that ended as stalled.';
comment on column summary.diverged is 'Runs that ended as diverged.';
comment on column summary.not_applicable is 'Runs that ended as not_applicable.';
comment on column summary.error is 'Runs that ended as error.';
comment on column summary.mean_iterations is 'The mean number of iterations, leaving out not_applicable and error runs.';
comment on column summary.min_iterations is 'The least number of iterations, leaving out not_applicable and error runs.';
comment on column summary.max_iterations is 'The greatest number of iterations, leaving out not_applicable and error runs.';
comment on column summary.mean_seconds is 'The mean solve time in seconds, leaving out not_applicable and error runs.';
comment on column summary.min_seconds is 'The least solve time in seconds, leaving out not_applicable and error runs.';
comment on column summary.max_seconds is 'The greatest solve time in seconds, leaving out not_applicable and error runs.';
comment on column summary.mean_residual is 'The mean KKT residual, leaving out not_applicable and error runs.';
comment on column summary.min_residual is 'The least KKT residual, leaving out not_applicable and error runs.';
comment on column summary.max_residual is 'The greatest KKT residual, leaving out not_applicable and error runs.';
comment on column summary.mean_multiplier_norm is 'The mean multiplier norm, leaving out not_applicable and error runs.';
comment on column summary.min_multiplier_norm is 'The least multiplier norm, leaving out not_applicable and error runs.';
comment on column summary.max_multiplier_norm is 'The greatest multiplier norm, leaving out not_applicable and error runs.';
