-- This rewrites no table. The column has the keys that the view reads.
alter table conesweep_data.runs add diagnosis jsonb;

create view diagnoses as
select r.run_id, d.*
from conesweep_data.runs r, jsonb_to_record(r.diagnosis) d (
    rank_x integer, rank_z integer, matrix_order integer,
    strict_complementarity boolean, nondegenerate boolean, robinson boolean, second_order boolean,
    strict_complementarity_margin float8, nondegenerate_margin float8, robinson_margin float8, second_order_margin float8,
    point text, accuracy float8, conflict text[], message text)
where r.diagnosis is not null;

-- Whoever may read the results may read the diagnoses.
do $$
declare reader text;
begin
    for reader in select distinct grantee::regrole::text from pg_class, aclexplode(relacl)
                  where oid = 'results'::regclass and privilege_type = 'SELECT' and grantee not in (0, relowner) loop
        execute format('grant select on diagnoses to %s', reader);
    end loop;
end
$$;

comment on view diagnoses is 'One row for each run that has been diagnosed. What cannot be told is NULL.';
comment on column diagnoses.run_id is 'The id of the run, as in results.';
comment on column diagnoses.rank_x is 'The rank of X at the solution, over all blocks.';
comment on column diagnoses.rank_z is 'The largest rank that a multiplier Z has there.';
comment on column diagnoses.matrix_order is 'The order of X, over all blocks.';
comment on column diagnoses.strict_complementarity is 'Whether the two ranks add up to the order.';
comment on column diagnoses.nondegenerate is 'Whether the derivatives of the active constraints are independent.';
comment on column diagnoses.robinson is 'Whether the equalities are independent, and a step that keeps them makes X definite.';
comment on column diagnoses.second_order is 'Whether the second-order sufficient condition holds.';
comment on column diagnoses.strict_complementarity_margin is 'The least eigenvalue of Z on the null space of X. Like every margin, it is at most 1.';
comment on column diagnoses.nondegenerate_margin is 'The least singular value of the derivatives of the active constraints.';
comment on column diagnoses.robinson_margin is 'The least singular value of the Jacobian, or if that is less the least eigenvalue of X after the best step.';
comment on column diagnoses.second_order_margin is 'The least curvature that was found along a critical direction.';
comment on column diagnoses.point is 'strict_minimum, minimum for one that may not be strict, or saddle for no minimum.';
comment on column diagnoses.accuracy is 'The estimated error of the refined point that was examined.';
comment on column diagnoses.conflict is 'For an infeasible run, constraints that have no solution together.';
comment on column diagnoses.message is 'Why something cannot be told, or empty.';

-- The plan of a tuning grows. first_plan is the one that was registered, once that is no longer plan.
alter table conesweep_data.sweeps
    add steps      integer not null default 0,
    add first_plan bytea;
