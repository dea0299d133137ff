-- The table of the sweep peers.yaml. Times are shifted by 10 ms, and a failure counts with the time that it took.
with runs as (
    select algorithm, instance, solved, claim in ('kkt', 'infeasible', 'unbounded') as claimed, solve_seconds
    from results where sweep = 'peers'
), entries as (
    select * from runs
    union all
    select 'the fastest of csdp, sdpa and dsdp', instance, null, null, min(solve_seconds)
    from runs where algorithm in ('csdp', 'sdpa', 'dsdp') group by instance
), means as (
    select algorithm, 1000 * exp(avg(ln(solve_seconds + 0.01))) - 10 as ms,
           sum(solved::int) as solved, sum(claimed::int) as claimed, count(*) as runs
    from entries group by algorithm
)
select algorithm, round(ms::numeric, 1) as mean_ms,
       round(((select ms from means where algorithm = 'auto') / ms)::numeric, 2) as auto_over_it, solved, claimed, runs
from means order by ms
