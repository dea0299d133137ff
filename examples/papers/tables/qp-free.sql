-- Iterations / objective on the small problems of the sweep qp-free.yaml.
with ours as (
    select instance_params ->> 'name' as name, setting, position, iterations || ' / ' || round(objective::numeric, 3) as figures
    from results where sweep = 'qp-free' and family = 'textbook'
)
select name as "Problem", max(figures) filter (where setting = 'printed') as "As printed",
       max(figures) filter (where setting = 'to the tolerance') as "To the tolerance",
       max(figures) filter (where setting = 'estimate') as "With lambda_bar: estimate"
from ours group by name order by min(position)
