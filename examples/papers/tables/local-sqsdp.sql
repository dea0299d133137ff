-- The runs of the sweep local-sqsdp.yaml.
select instance as "Problem", solved as "Solved of 5", round(mean_iterations::numeric, 1) as "Mean iterations, with the warm-up",
       trim(to_char(mean_residual, '9.9EEEE')) as "Mean residual"
from summary where sweep = 'local-sqsdp' order by instance
