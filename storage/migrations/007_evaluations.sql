-- None of this rewrites a table. The three counts are NULL together.
alter table conesweep_data.runs
    add function_evaluations   bigint,
    add derivative_evaluations bigint,
    add hessian_evaluations    bigint,
    add claim                  text,
    add output                 text;

create or replace view results as
select s.name as sweep, r.run_id, m.name as algorithm, m.params,
       i.name as family, i.title as instance, i.params as instance_params, l.seed,
       r.status, r.message, r.objective, r.violation, r.kkt_residual, r.kkt_relative,
       r.multiplier_norm, r.iterations, r.solve_seconds, r.attempts, r.resumed_from,
       r.worker, r.solver_version, r.finished_at,
       r.status in ('kkt', 'infeasible', 'unbounded') as solved,
       m.title as setting, l.position, r.hardware,
       r.kkt_scaled, r.scope, r.warnings,
       r.function_evaluations, r.derivative_evaluations, r.hessian_evaluations,
       r.function_evaluations + r.derivative_evaluations + r.hessian_evaluations as evaluations,
       r.claim, r.output
from conesweep_data.links l
join conesweep_data.sweeps s on s.id = l.sweep_id
join conesweep_data.runs r on r.run_id = l.run_id
join conesweep_data.labels m on (m.sweep_id, m.id) = (l.sweep_id, l.method_label)
join conesweep_data.labels i on (i.sweep_id, i.id) = (l.sweep_id, l.instance_label);

create or replace view summary as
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
       max(multiplier_norm) filter (where ran) as max_multiplier_norm,
       avg(evaluations::float8) filter (where ran) as mean_evaluations
-- avg would also sum squares, which overflow on a run that diverged.
from (select *, status not in ('not_applicable', 'error') as ran from results) r
group by sweep, algorithm, params, setting, family, instance, instance_params;

-- The report follows the same rules, and a test holds the two together.
create or replace function performance_profile(sweep text, measure text default 'seconds')
returns table (setting text, ratio float8, share float8)
language plpgsql stable set search_path from current as $$
#variable_conflict use_column
begin
    if measure is null or measure not in ('seconds', 'iterations', 'evaluations') then
        raise invalid_parameter_value using message = format('the measure must be ''seconds'', ''iterations'' or ''evaluations'', not %L', measure);
    end if;
    return query
    with runs as (
        select setting, instance, seed,
               solved and not (status = 'infeasible' and bool_or(status in ('kkt', 'unbounded', 'fritz_john')) over problem) as solved,
               case when measure = 'seconds' then greatest(solve_seconds, 1e-6) when measure = 'iterations' then greatest(iterations, 1)
                    when evaluations is not null then greatest(evaluations, 1) end as cost,
               count(*) over problem as finished
        from results where results.sweep = performance_profile.sweep
        window problem as (partition by instance, seed)),
    complete as (
        select * from runs where finished = (select count(distinct setting) from runs)),
    compared as (
        select *, bool_or(solved and cost is null) over (partition by instance, seed) as uncounted
        from complete where setting not in (select setting from complete where solved group by setting having count(cost) = 0)),
    ratios as (
        select setting, cost / min(cost) over (partition by instance, seed) as ratio
        from compared where solved and not uncounted)
    select setting, ratio,
           (sum(count(*)) over (partition by setting order by ratio))::float8
               / (select count(*) / nullif(count(distinct setting), 0) from compared where not uncounted)
    from ratios group by setting, ratio order by setting, ratio;
end
$$;

comment on function performance_profile is
    'The Dolan-More profile of a sweep, by seconds, iterations or evaluations: the share of the instances that a setting solved within ratio times the least cost. It counts the instances that every setting has finished. By evaluations, it leaves out the settings whose solved runs all lack counts, and then the instances where a solved run does. A verdict of infeasible is a failure where another run found a feasible point.';

comment on column results.function_evaluations is 'How often the method evaluated f, g and X, which come together; NULL if the run has no counts.';
comment on column results.derivative_evaluations is 'How often the method evaluated their first derivatives; NULL if the run has no counts.';
comment on column results.hessian_evaluations is 'How often the method evaluated the Hessian of the Lagrangian; NULL if the run has no counts.';
comment on column results.evaluations is 'The sum of the three counts; NULL if the run has none.';
comment on column results.claim is 'What a program or another solver said of its own answer: kkt, infeasible, unbounded or no_verdict; NULL if it said nothing. It has no bearing on status.';
comment on column results.output is 'The end of what a program or another solver printed, control characters included; NULL if there was nothing.';
comment on column summary.mean_evaluations is 'The mean number of evaluations, leaving out not_applicable and error runs and those without counts.';
