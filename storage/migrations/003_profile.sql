-- The report follows the same rules, and a test holds the two together.
create function performance_profile(sweep text, measure text default 'seconds')
returns table (setting text, ratio float8, share float8)
language plpgsql stable set search_path from current as $$
#variable_conflict use_column
begin
    if measure is null or measure not in ('seconds', 'iterations') then
        raise invalid_parameter_value using message = format('the measure must be ''seconds'' or ''iterations'', not %L', measure);
    end if;
    return query
    with runs as (
        select setting, instance, seed, status, solved,
               case measure when 'seconds' then greatest(solve_seconds, 1e-6) else greatest(iterations, 1) end as cost,
               count(*) over problem as finished,
               bool_or(status in ('kkt', 'unbounded', 'fritz_john')) over problem as feasible
        from results where results.sweep = performance_profile.sweep
        window problem as (partition by instance, seed)),
    complete as (
        select * from runs where finished = (select count(distinct setting) from runs)),
    ratios as (
        select setting, cost / min(cost) over (partition by instance, seed) as ratio
        from complete where solved and not (status = 'infeasible' and feasible))
    select setting, ratio,
           (sum(count(*)) over (partition by setting order by ratio))::float8
               / (select count(*) / nullif(count(distinct setting), 0) from complete)
    from ratios group by setting, ratio order by setting, ratio;
end
$$;

comment on function performance_profile is
    'The Dolan-More profile of a sweep, by seconds or iterations: the share of the instances that a setting solved within ratio times the least cost. It counts the instances that every setting has finished. A verdict of infeasible is a failure where another run found a feasible point.';
