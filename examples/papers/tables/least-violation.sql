-- The runs of the sweep least-violation.yaml, beside Tables 2 to 7 of its paper. As there, the iterations are counted
-- up to the first direction that is shorter than 1e-4. With plain BFGS, rounding decides the other runs of hs71-psd.
with paper (name, s, iterations, objective) as (values
    ('isolated', null, 1, 0), ('nactive', null, 5, -0.3333), ('counterexample', null, 6, 2), ('cusp', null, 23, 1),
    ('rosen-suzuki', 0, 8, -44), ('rosen-suzuki', 1, 4, -42.4746), ('rosen-suzuki', -1, 6, -21.2158),
    ('rosen-suzuki', 2, 9, -44), ('rosen-suzuki', -2, 19, -44), ('rosen-suzuki', 3, 7, -44), ('rosen-suzuki', -3, 12, -44),
    ('rosen-suzuki', 4, 9, -44), ('rosen-suzuki', -4, 13, -44), ('rosen-suzuki', 5, 10, -44), ('rosen-suzuki', -5, 15, -44),
    ('rosen-suzuki', 10, 10, -44), ('rosen-suzuki', -10, 19, -44), ('rosen-suzuki', 100, 15, -44), ('rosen-suzuki', -100, 17, -44),
    ('hs71-psd', 1, 15, 89.2383), ('hs71-psd', 2, 17, 89.2382), ('hs71-psd', 3, 35, 89.2385), ('hs71-psd', 4, 17, 89.2384), ('hs71-psd', 5, 16, 89.2384)
), ours as (
    select instance_params ->> 'name' as name, (instance_params -> 'start' ->> 0)::integer as s, (params ->> 'clip')::boolean as clip, position,
           coalesce((select min(iteration) - 1 from traces t where t.run_id = r.run_id and (details ->> 'direction')::float8 < 1e-4), iterations)
               || ' / ' || round(objective::numeric, 2) as figures, status
    from results r where sweep = 'least-violation'
)
select p.name as "Problem", p.s as "s", p.iterations || ' / ' || round(p.objective, 2) as "Paper",
       max(figures) filter (where clip) as "Ours", max(figures) filter (where not clip and (p.name <> 'hs71-psd' or p.s = 2)) as "With plain BFGS"
from paper p join ours o on o.name = p.name and o.s is not distinct from p.s
group by p.name, p.s, p.iterations, p.objective order by min(position)
