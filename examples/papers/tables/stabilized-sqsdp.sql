-- Mean iterations / residual of the sweep stabilized-sqsdp.yaml, beside Tables 1 to 8 of its paper. The paper's residual
-- is a mean. Ours is a median, since on (59) the mean is that of the one worst run, which rounding decides.
with paper (place, problem, family, size, sense, algorithm_4, appendix_d) as (values
    (1, '(59)', 'no-slater-partition', '5', '', '100 / 2.4e-03', '100 / 1.9e+31'),
    (2, '(59)', 'no-slater-partition', '10', '', '100 / 7.0e-03', '100 / 7.8e+31'),
    (3, '(59)', 'no-slater-partition', '15', '', '100 / 6.6e-03', '100 / 1.1e+32'),
    (4, '(59)', 'no-slater-partition', '20', '', '100 / 1.5e-02', '100 / 1.2e+32'),
    (5, '(60)', 'no-slater-basis', '15, 5', '', '3.4 / 4.1e-07', '100 / 2.9e+31'),
    (6, '(60)', 'no-slater-basis', '15, 10', '', '4.3 / 3.9e-09', '100 / 3.4e+31'),
    (7, '(60)', 'no-slater-basis', '15, 15', '', '3.0 / 1.5e-07', '100 / 3.7e+31'),
    (8, '(60)', 'no-slater-basis', '20, 7', '', '4.0 / 2.4e-07', '100 / 3.4e+31'),
    (9, '(60)', 'no-slater-basis', '20, 14', '', '4.4 / 8.1e-09', '100 / 4.3e+31'),
    (10, '(60)', 'no-slater-basis', '20, 20', '', '3.6 / 1.0e-07', '100 / 4.2e+31'),
    (11, '(61), minimized', 'gaussian-channel', '5', 'minimize', '13.7 / 4.0e-07', '6.0 / 5.6e-08'),
    (12, '(61), minimized', 'gaussian-channel', '10', 'minimize', '11.0 / 4.2e-07', '6.0 / 1.1e-07'),
    (13, '(61), minimized', 'gaussian-channel', '15', 'minimize', '12.7 / 2.7e-07', '6.5 / 3.0e-07'),
    (14, '(61), minimized', 'gaussian-channel', '20', 'minimize', '11.8 / 4.1e-07', '6.3 / 3.1e-07'),
    (15, '(61), maximized', 'gaussian-channel', '5', 'maximize', '', ''),
    (16, '(61), maximized', 'gaussian-channel', '20', 'maximize', '', ''),
    (17, '(62)', 'nearest-correlation', '5', '', '4.2 / 3.8e-07', '9.2 / 4.7e-07'),
    (18, '(62)', 'nearest-correlation', '10', '', '5.6 / 1.6e-07', '12.1 / 5.1e-07'),
    (19, '(62)', 'nearest-correlation', '15', '', '5.0 / 7.0e-08', '13.0 / 7.1e-07'),
    (20, '(62)', 'nearest-correlation', '20', '', '5.8 / 5.2e-08', '14.6 / 5.0e-07')
), ours as (
    select algorithm, family, concat_ws(', ', instance_params ->> 'n', instance_params ->> 'm') as size,
           coalesce(instance_params ->> 'sense', '') as sense,
           avg(iterations) as iterations, percentile_cont(0.5) within group (order by kkt_residual) as residual
    from results where sweep = 'stabilized-sqsdp' group by 1, 2, 3, 4
), cells as (
    select *, round(iterations, 1) || ' /' || case when residual > 1 then ' above 1' else to_char(residual, '9.9EEEE') end as figures from ours
)
select problem as "Problem", size as "Size",
       algorithm_4 as "Algorithm 4, paper", max(figures) filter (where algorithm = 'stabilized-sqsdp') as "stabilized-sqsdp",
       appendix_d as "Appendix D, paper", max(figures) filter (where algorithm = 'auglag-safeguarded') as "auglag-safeguarded"
from paper join cells using (family, size, sense)
group by place, problem, size, algorithm_4, appendix_d order by place
