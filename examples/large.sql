-- The table of the sweep large.yaml: auto beside the fastest peer that has reached 1e-6 on each problem.
-- Where none has, it is the fastest that has reached 1e-4; and failing that, the time limit counts for the peers.
with peers as (
    select distinct on (instance) instance, algorithm, solve_seconds, kkt_relative
    from results where sweep = 'large' and algorithm <> 'auto' and kkt_relative <= 1e-4
    order by instance, kkt_relative > 1e-6, solve_seconds
), pairs as (
    select instance, a.solve_seconds as seconds, a.kkt_relative as residual, p.algorithm as peer,
           coalesce(p.solve_seconds, 20) as peer_seconds, p.kkt_relative as peer_residual
    from results a left join peers p using (instance) where a.sweep = 'large' and a.algorithm = 'auto'
)
select instance, round(seconds::numeric, 2) as seconds, to_char(residual, '9EEEE') as residual, peer,
       round(peer_seconds::numeric, 2) as peer_seconds, to_char(peer_residual, '9EEEE') as peer_residual,
       round((seconds / peer_seconds)::numeric, 2) as ratio,
       round(exp(avg(ln(seconds / peer_seconds)) over ())::numeric, 2) as mean_ratio
from pairs order by ratio
