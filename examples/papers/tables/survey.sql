-- What the variants of each method solve in the sweep survey.yaml.
with variants as (
    select algorithm, count(*) filter (where solved) as solved, min(position) as first from results where sweep = 'survey' group by algorithm, setting
)
select algorithm as "Method", count(*) as "Variants", max(solved) as "Solved of 28, by the best", min(solved) as "By the worst"
from variants group by algorithm order by min(first)
