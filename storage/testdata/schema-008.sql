SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA conesweep_data;
CREATE FUNCTION conesweep_data.blocks_to_json(z double precision[], orders integer[]) RETURNS jsonb
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$
    select coalesce(jsonb_agg(
        case when ord < 0 then to_jsonb(z[stop - size + 1 : stop])
        else (select coalesce(jsonb_agg(entries order by i), '[]')
              from (select (k - 1) / ord as i, jsonb_agg(v order by k) as entries
                    from unnest(z[stop - size + 1 : stop]) with ordinality e (v, k)
                    group by 1) matrix_rows)
        end order by n), '[]')
    from (select n, ord, size, sum(size) over (order by n)::integer as stop
          from unnest(orders) with ordinality b (ord, n),
               lateral (select case when ord < 0 then -ord else ord * ord end as size) s) blocks
$$;
CREATE FUNCTION conesweep_data.summable(norm double precision) RETURNS double precision
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS $$
    select case when norm < 1e-290 then 0 when norm > 1e290 then norm + 'Infinity' else norm end
$$;
CREATE FUNCTION public.performance_profile(sweep text, measure text DEFAULT 'seconds'::text) RETURNS TABLE(setting text, ratio double precision, share double precision)
    LANGUAGE plpgsql STABLE
    SET search_path TO 'public'
    AS $$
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
CREATE TABLE conesweep_data.checkpoint_parts (
    sweep_id integer NOT NULL,
    content_key text NOT NULL COLLATE pg_catalog."C",
    part integer NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY conesweep_data.checkpoint_parts ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE conesweep_data.checkpoints (
    sweep_id integer NOT NULL,
    content_key text NOT NULL COLLATE pg_catalog."C",
    solver_version text NOT NULL,
    iteration integer NOT NULL,
    attempt integer NOT NULL,
    data bytea NOT NULL,
    saved_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE ONLY conesweep_data.checkpoints ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE conesweep_data.claims (
    process text NOT NULL,
    serial bigint NOT NULL,
    sweep_id integer NOT NULL,
    revision integer NOT NULL,
    from_position integer NOT NULL,
    to_position integer NOT NULL,
    alone boolean NOT NULL,
    worker text NOT NULL,
    claimed_at timestamp with time zone DEFAULT now() NOT NULL,
    pooled boolean DEFAULT false NOT NULL
);
CREATE TABLE conesweep_data.discards (
    run_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE conesweep_data.files (
    digest text NOT NULL COLLATE pg_catalog."C",
    content bytea NOT NULL
);
CREATE TABLE conesweep_data.former_runs (
    sweep_id integer NOT NULL,
    run_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE conesweep_data.identity (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    only_row boolean DEFAULT true NOT NULL,
    CONSTRAINT identity_only_row_check CHECK (only_row)
);
CREATE TABLE conesweep_data.labels (
    sweep_id integer NOT NULL,
    id bigint NOT NULL,
    name text NOT NULL,
    title text NOT NULL,
    params jsonb NOT NULL
);
CREATE TABLE conesweep_data.links (
    sweep_id integer NOT NULL,
    "position" integer NOT NULL,
    method_label bigint NOT NULL,
    instance_label bigint NOT NULL,
    seed bigint,
    run_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE conesweep_data.notices (
    sweep_id integer NOT NULL,
    worker text NOT NULL,
    message text NOT NULL,
    seen_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE conesweep_data.points (
    run_id text NOT NULL COLLATE pg_catalog."C",
    x double precision[] NOT NULL,
    y double precision[] NOT NULL,
    z double precision[] NOT NULL,
    block_orders integer[] NOT NULL,
    names jsonb
)
WITH (toast_tuple_target='8160');
ALTER TABLE ONLY conesweep_data.points ALTER COLUMN x SET STORAGE EXTERNAL;
ALTER TABLE ONLY conesweep_data.points ALTER COLUMN y SET STORAGE EXTERNAL;
ALTER TABLE ONLY conesweep_data.points ALTER COLUMN z SET STORAGE EXTERNAL;
CREATE TABLE conesweep_data.run_outputs (
    run_id text NOT NULL COLLATE pg_catalog."C",
    place integer NOT NULL,
    name text NOT NULL,
    row_count integer NOT NULL,
    col_count integer NOT NULL,
    reals double precision[] NOT NULL,
    imags double precision[],
    labels text[]
)
WITH (toast_tuple_target='8160');
ALTER TABLE ONLY conesweep_data.run_outputs ALTER COLUMN reals SET STORAGE EXTERNAL;
ALTER TABLE ONLY conesweep_data.run_outputs ALTER COLUMN imags SET STORAGE EXTERNAL;
CREATE TABLE conesweep_data.runs (
    objective double precision NOT NULL,
    violation double precision NOT NULL,
    kkt_residual double precision NOT NULL,
    kkt_relative double precision NOT NULL,
    multiplier_norm double precision NOT NULL,
    solve_seconds double precision NOT NULL,
    finished_at timestamp with time zone NOT NULL,
    iterations integer NOT NULL,
    attempts integer NOT NULL,
    resumed_from integer,
    trace_stride integer NOT NULL,
    run_id text NOT NULL COLLATE pg_catalog."C",
    status text NOT NULL,
    message text NOT NULL,
    worker text NOT NULL,
    solver_version text NOT NULL,
    hardware text NOT NULL,
    maximize boolean NOT NULL,
    kkt_scaled double precision,
    scope text,
    warnings text[] DEFAULT '{}'::text[] NOT NULL,
    function_evaluations bigint,
    derivative_evaluations bigint,
    hessian_evaluations bigint,
    claim text,
    output text,
    diagnosis jsonb
);
CREATE TABLE conesweep_data.sweep_files (
    sweep_id integer NOT NULL,
    digest text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE conesweep_data.sweeps (
    id integer NOT NULL,
    name text NOT NULL,
    revision integer DEFAULT 0 NOT NULL,
    round integer DEFAULT 0 NOT NULL,
    cancelled boolean DEFAULT false NOT NULL,
    spec text DEFAULT ''::text NOT NULL,
    plan bytea DEFAULT '\x'::bytea NOT NULL,
    code_version text DEFAULT ''::text NOT NULL,
    total integer DEFAULT 0 NOT NULL,
    trace_stride integer DEFAULT 1 NOT NULL,
    fresh_since timestamp with time zone,
    submitted_at timestamp with time zone DEFAULT now() NOT NULL,
    predates_scaled boolean DEFAULT false NOT NULL,
    steps integer DEFAULT 0 NOT NULL,
    first_plan bytea
);
ALTER TABLE conesweep_data.sweeps ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME conesweep_data.sweeps_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE conesweep_data.tallies (
    sweep_id integer NOT NULL,
    shard integer NOT NULL,
    status text NOT NULL,
    finished integer NOT NULL,
    computed integer NOT NULL
);
CREATE TABLE conesweep_data.trace_chunks (
    run_id text NOT NULL COLLATE pg_catalog."C",
    chunk integer NOT NULL,
    iteration integer[] NOT NULL,
    objective double precision[] NOT NULL,
    violation double precision[] NOT NULL,
    kkt_residual double precision[] NOT NULL,
    dual_norm double precision[] NOT NULL,
    step double precision[] NOT NULL,
    seconds double precision[] NOT NULL,
    detail_end integer[] NOT NULL,
    detail_key smallint[] NOT NULL,
    detail_number double precision[] NOT NULL,
    key_name text[] NOT NULL,
    key_text text[] NOT NULL
)
WITH (toast_tuple_target='8160');
CREATE TABLE conesweep_data.workers (
    process text NOT NULL,
    name text NOT NULL,
    task_queue text NOT NULL,
    slots integer NOT NULL,
    memory bigint NOT NULL,
    efforts jsonb NOT NULL,
    seen_at timestamp with time zone DEFAULT now() NOT NULL,
    write_failure text DEFAULT ''::text NOT NULL
)
WITH (fillfactor='50');
CREATE TABLE public.conesweep_schema_version (
    version integer NOT NULL
);
CREATE VIEW public.diagnoses AS
 SELECT r.run_id,
    d.rank_x,
    d.rank_z,
    d.matrix_order,
    d.strict_complementarity,
    d.nondegenerate,
    d.robinson,
    d.second_order,
    d.strict_complementarity_margin,
    d.nondegenerate_margin,
    d.robinson_margin,
    d.second_order_margin,
    d.point,
    d.accuracy,
    d.conflict,
    d.message
   FROM conesweep_data.runs r,
    LATERAL jsonb_to_record(r.diagnosis) d(rank_x integer, rank_z integer, matrix_order integer, strict_complementarity boolean, nondegenerate boolean, robinson boolean, second_order boolean, strict_complementarity_margin double precision, nondegenerate_margin double precision, robinson_margin double precision, second_order_margin double precision, point text, accuracy double precision, conflict text[], message text)
  WHERE (r.diagnosis IS NOT NULL);
CREATE VIEW public.outputs AS
 SELECT o.run_id,
    o.name,
    ((((e.n)::integer - 1) / o.col_count) + 1) AS "row",
    ((((e.n)::integer - 1) % o.col_count) + 1) AS col,
    e.value,
    e.imag,
    o.labels[((((e.n)::integer - 1) / o.col_count) + 1)] AS label
   FROM conesweep_data.run_outputs o,
    LATERAL UNNEST(o.reals, o.imags) WITH ORDINALITY e(value, imag, n);
CREATE VIEW public.results AS
 SELECT s.name AS sweep,
    r.run_id,
    m.name AS algorithm,
    m.params,
    i.name AS family,
    i.title AS instance,
    i.params AS instance_params,
    l.seed,
    r.status,
    r.message,
    r.objective,
    r.violation,
    r.kkt_residual,
    r.kkt_relative,
    r.multiplier_norm,
    r.iterations,
    r.solve_seconds,
    r.attempts,
    r.resumed_from,
    r.worker,
    r.solver_version,
    r.finished_at,
    (r.status = ANY (ARRAY['kkt'::text, 'infeasible'::text, 'unbounded'::text])) AS solved,
    m.title AS setting,
    l."position",
    r.hardware,
    r.kkt_scaled,
    r.scope,
    r.warnings,
    r.function_evaluations,
    r.derivative_evaluations,
    r.hessian_evaluations,
    ((r.function_evaluations + r.derivative_evaluations) + r.hessian_evaluations) AS evaluations,
    r.claim,
    r.output
   FROM ((((conesweep_data.links l
     JOIN conesweep_data.sweeps s ON ((s.id = l.sweep_id)))
     JOIN conesweep_data.runs r ON ((r.run_id = l.run_id)))
     JOIN conesweep_data.labels m ON (((m.sweep_id = l.sweep_id) AND (m.id = l.method_label))))
     JOIN conesweep_data.labels i ON (((i.sweep_id = l.sweep_id) AND (i.id = l.instance_label))));
CREATE VIEW public.solutions AS
 SELECT points.run_id,
    points.x,
    points.y,
    conesweep_data.blocks_to_json(points.z, points.block_orders) AS z,
    points.names
   FROM conesweep_data.points;
CREATE VIEW public.summary AS
 SELECT r.sweep,
    r.algorithm,
    r.params,
    r.setting,
    r.family,
    r.instance,
    r.instance_params,
    count(*) AS runs,
    count(*) FILTER (WHERE r.solved) AS solved,
    count(*) FILTER (WHERE (r.status = 'kkt'::text)) AS kkt,
    count(*) FILTER (WHERE (r.status = 'infeasible'::text)) AS infeasible,
    count(*) FILTER (WHERE (r.status = 'unbounded'::text)) AS unbounded,
    count(*) FILTER (WHERE (r.status = 'fritz_john'::text)) AS fritz_john,
    count(*) FILTER (WHERE (r.status = 'iteration_limit'::text)) AS iteration_limit,
    count(*) FILTER (WHERE (r.status = 'time_limit'::text)) AS time_limit,
    count(*) FILTER (WHERE (r.status = 'stalled'::text)) AS stalled,
    count(*) FILTER (WHERE (r.status = 'diverged'::text)) AS diverged,
    count(*) FILTER (WHERE (r.status = 'not_applicable'::text)) AS not_applicable,
    count(*) FILTER (WHERE (r.status = 'error'::text)) AS error,
    avg((r.iterations)::double precision) FILTER (WHERE r.ran) AS mean_iterations,
    min(r.iterations) FILTER (WHERE r.ran) AS min_iterations,
    max(r.iterations) FILTER (WHERE r.ran) AS max_iterations,
    avg(r.solve_seconds) FILTER (WHERE r.ran) AS mean_seconds,
    min(r.solve_seconds) FILTER (WHERE r.ran) AS min_seconds,
    max(r.solve_seconds) FILTER (WHERE r.ran) AS max_seconds,
    (sum(conesweep_data.summable(r.kkt_residual)) FILTER (WHERE r.ran) / (count(*) FILTER (WHERE r.ran))::double precision) AS mean_residual,
    min(r.kkt_residual) FILTER (WHERE r.ran) AS min_residual,
    max(r.kkt_residual) FILTER (WHERE r.ran) AS max_residual,
    (sum(conesweep_data.summable(r.multiplier_norm)) FILTER (WHERE r.ran) / (count(*) FILTER (WHERE r.ran))::double precision) AS mean_multiplier_norm,
    min(r.multiplier_norm) FILTER (WHERE r.ran) AS min_multiplier_norm,
    max(r.multiplier_norm) FILTER (WHERE r.ran) AS max_multiplier_norm,
    avg((r.evaluations)::double precision) FILTER (WHERE r.ran) AS mean_evaluations
   FROM ( SELECT results.sweep,
            results.run_id,
            results.algorithm,
            results.params,
            results.family,
            results.instance,
            results.instance_params,
            results.seed,
            results.status,
            results.message,
            results.objective,
            results.violation,
            results.kkt_residual,
            results.kkt_relative,
            results.multiplier_norm,
            results.iterations,
            results.solve_seconds,
            results.attempts,
            results.resumed_from,
            results.worker,
            results.solver_version,
            results.finished_at,
            results.solved,
            results.setting,
            results."position",
            results.hardware,
            results.kkt_scaled,
            results.scope,
            results.warnings,
            results.function_evaluations,
            results.derivative_evaluations,
            results.hessian_evaluations,
            results.evaluations,
            results.claim,
            results.output,
            (results.status <> ALL (ARRAY['not_applicable'::text, 'error'::text])) AS ran
           FROM public.results) r
  GROUP BY r.sweep, r.algorithm, r.params, r.setting, r.family, r.instance, r.instance_params;
CREATE VIEW public.traces AS
 SELECT c.run_id,
    t.iteration,
    t.objective,
    t.violation,
    t.kkt_residual,
    t.step,
    t.seconds,
    ( SELECT COALESCE(jsonb_object_agg(c.key_name[c.detail_key[d.d]], COALESCE(to_jsonb(NULLIF(c.key_text[c.detail_key[d.d]], ''::text)), to_jsonb(c.detail_number[d.d]))), '{}'::jsonb) AS "coalesce"
           FROM generate_series((COALESCE(c.detail_end[(t.n - 1)], 0) + 1), c.detail_end[t.n]) d(d)) AS details,
    t.dual_norm
   FROM conesweep_data.trace_chunks c,
    LATERAL UNNEST(c.iteration, c.objective, c.violation, c.kkt_residual, c.step, c.seconds, c.dual_norm) WITH ORDINALITY t(iteration, objective, violation, kkt_residual, step, seconds, dual_norm, n);
CREATE VIEW public.variables AS
 SELECT p.run_id,
    v.name,
    (i.i + 1) AS "row",
    (j.j + 1) AS col,
    part.x[(place.re + 1)] AS value,
        CASE
            WHEN (v.complex IS NOT TRUE) THEN NULL::double precision
            WHEN (v."symmetric" IS NOT TRUE) THEN part.x[((place.re + (v.rows * v.cols)) + 1)]
            WHEN (i.i = j.j) THEN (0)::double precision
            ELSE (sign(((j.j - i.i))::double precision) * part.x[((place.re + ((v.rows * (v.rows + 1)) / 2)) - LEAST(i.i, j.j))])
        END AS imag,
    (v.labels ->> i.i) AS label
   FROM conesweep_data.points p,
    LATERAL jsonb_to_recordset(COALESCE(p.names, jsonb_build_array(jsonb_build_object('name', 'x', 'offset', 0, 'rows', cardinality(p.x), 'cols', 1)))) v(name text, "offset" integer, rows integer, cols integer, "symmetric" boolean, complex boolean, labels jsonb),
    LATERAL ( SELECT p.x[(v."offset" + 1):(v."offset" + ((2 * v.rows) * v.cols))] AS x
         OFFSET 0) part,
    LATERAL generate_series(0, (v.rows - 1)) i(i),
    LATERAL generate_series(0, (v.cols - 1)) j(j),
    LATERAL ( SELECT
                CASE
                    WHEN v."symmetric" THEN (((LEAST(i.i, j.j) * v.rows) - ((LEAST(i.i, j.j) * (LEAST(i.i, j.j) - 1)) / 2)) + abs((j.j - i.i)))
                    ELSE ((i.i * v.cols) + j.j)
                END AS re) place;
INSERT INTO conesweep_data.checkpoints VALUES (1, 'key2', 'v1', 7, 2, '\x0001ff', '2026-12-24 23:53:13.276933+00');
INSERT INTO conesweep_data.files VALUES ('digest', '\x7468652066696c65');
INSERT INTO conesweep_data.identity VALUES ('664c80d3-a6b6-4db4-90d0-f2afed4f6ab7', '2026-12-24 23:53:13.244795+00', true);
INSERT INTO conesweep_data.labels VALUES (1, -2080903114037907236, 'family', 'family n=2', '{"n": 2}');
INSERT INTO conesweep_data.labels VALUES (1, 3261490300112298293, 'method', 'method a=1', '{"a": 1}');
INSERT INTO conesweep_data.links VALUES (1, 0, 3261490300112298293, -2080903114037907236, 0, '469b379344ed707ec34764a8d4860b83');
INSERT INTO conesweep_data.links VALUES (1, 1, 3261490300112298293, -2080903114037907236, NULL, '306025bf8aad0d1b2e47fc6422f8eed1');
INSERT INTO conesweep_data.points VALUES ('306025bf8aad0d1b2e47fc6422f8eed1', '{1,2}', '{}', '{0,0,0,0}', '{2}', '[{"cols": 2, "name": "F", "rows": 1, "offset": 0}]');
INSERT INTO conesweep_data.points VALUES ('469b379344ed707ec34764a8d4860b83', '{1,2}', '{}', '{0,0,0,0}', '{2}', NULL);
INSERT INTO conesweep_data.runs VALUES ('NaN', 0, 3.141592653589793, 0, 0, 1, '2026-12-24 23:53:13.271877+00', 1, 1, 1, 1, '306025bf8aad0d1b2e47fc6422f8eed1', 'error', 'it''s "over"', 'w', 'v1', 'abacus', false, 0.5, 'local', '{"it''s \"close\""}', 5, 3, 1, 'kkt', 'it''s done', NULL);
INSERT INTO conesweep_data.runs VALUES (0, 0, 0, 0, 0, 1, '2026-12-24 23:53:13.271877+00', 0, 1, NULL, 1, '469b379344ed707ec34764a8d4860b83', 'kkt', '', 'w', 'v1', 'abacus', false, 0, NULL, '{}', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO conesweep_data.sweep_files VALUES (1, 'digest');
INSERT INTO conesweep_data.sweeps OVERRIDING SYSTEM VALUE VALUES (1, 'archived', 1, 0, false, 'the spec', '\x34', 'v1', 4, 1, NULL, '2026-12-24 23:53:13.264941+00', false, 0, NULL);
INSERT INTO conesweep_data.tallies VALUES (1, 24, 'error', 1, 1);
INSERT INTO conesweep_data.tallies VALUES (1, 24, 'kkt', 1, 1);
INSERT INTO conesweep_data.trace_chunks VALUES ('306025bf8aad0d1b2e47fc6422f8eed1', 0, '{0,1}', '{0,-1}', '{0,0}', '{0,0}', '{0,0}', '{0,0}', '{0,0}', '{0,2}', '{1,2}', '{Infinity,0}', '{penalty,kind}', '{"",V}');
INSERT INTO conesweep_data.trace_chunks VALUES ('469b379344ed707ec34764a8d4860b83', 0, '{0}', '{0}', '{0}', '{0}', '{0}', '{0}', '{0}', '{0}', '{}', '{}', '{}', '{}');
INSERT INTO public.conesweep_schema_version VALUES (8);
SELECT pg_catalog.setval('conesweep_data.sweeps_id_seq', 1, true);
ALTER TABLE ONLY conesweep_data.checkpoint_parts
    ADD CONSTRAINT checkpoint_parts_pkey PRIMARY KEY (sweep_id, content_key, part);
ALTER TABLE ONLY conesweep_data.checkpoints
    ADD CONSTRAINT checkpoints_pkey PRIMARY KEY (sweep_id, content_key);
ALTER TABLE ONLY conesweep_data.claims
    ADD CONSTRAINT claims_pkey PRIMARY KEY (process, serial);
ALTER TABLE ONLY conesweep_data.files
    ADD CONSTRAINT files_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY conesweep_data.former_runs
    ADD CONSTRAINT former_runs_pkey PRIMARY KEY (run_id, sweep_id);
ALTER TABLE ONLY conesweep_data.identity
    ADD CONSTRAINT identity_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY conesweep_data.labels
    ADD CONSTRAINT labels_pkey PRIMARY KEY (sweep_id, id);
ALTER TABLE ONLY conesweep_data.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (sweep_id, "position");
ALTER TABLE ONLY conesweep_data.notices
    ADD CONSTRAINT notices_pkey PRIMARY KEY (sweep_id, worker);
ALTER TABLE ONLY conesweep_data.points
    ADD CONSTRAINT points_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY conesweep_data.run_outputs
    ADD CONSTRAINT run_outputs_pkey PRIMARY KEY (run_id, place);
ALTER TABLE ONLY conesweep_data.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY conesweep_data.sweep_files
    ADD CONSTRAINT sweep_files_pkey PRIMARY KEY (sweep_id, digest);
ALTER TABLE ONLY conesweep_data.sweeps
    ADD CONSTRAINT sweeps_name_key UNIQUE (name);
ALTER TABLE ONLY conesweep_data.sweeps
    ADD CONSTRAINT sweeps_pkey PRIMARY KEY (id);
ALTER TABLE ONLY conesweep_data.tallies
    ADD CONSTRAINT tallies_pkey PRIMARY KEY (sweep_id, shard, status);
ALTER TABLE ONLY conesweep_data.trace_chunks
    ADD CONSTRAINT trace_chunks_pkey PRIMARY KEY (run_id, chunk);
ALTER TABLE ONLY conesweep_data.workers
    ADD CONSTRAINT workers_pkey PRIMARY KEY (process);
CREATE INDEX links_run_id ON conesweep_data.links USING btree (run_id);
ALTER TABLE ONLY conesweep_data.checkpoint_parts
    ADD CONSTRAINT checkpoint_parts_sweep_id_content_key_fkey FOREIGN KEY (sweep_id, content_key) REFERENCES conesweep_data.checkpoints(sweep_id, content_key) ON DELETE CASCADE;
ALTER TABLE ONLY conesweep_data.checkpoints
    ADD CONSTRAINT checkpoints_sweep_id_fkey FOREIGN KEY (sweep_id) REFERENCES conesweep_data.sweeps(id) ON DELETE CASCADE;
ALTER TABLE ONLY conesweep_data.claims
    ADD CONSTRAINT claims_sweep_id_fkey FOREIGN KEY (sweep_id) REFERENCES conesweep_data.sweeps(id) ON DELETE CASCADE;
ALTER TABLE ONLY conesweep_data.notices
    ADD CONSTRAINT notices_sweep_id_fkey FOREIGN KEY (sweep_id) REFERENCES conesweep_data.sweeps(id) ON DELETE CASCADE;
ALTER TABLE ONLY conesweep_data.sweep_files
    ADD CONSTRAINT sweep_files_digest_fkey FOREIGN KEY (digest) REFERENCES conesweep_data.files(digest);
ALTER TABLE ONLY conesweep_data.sweep_files
    ADD CONSTRAINT sweep_files_sweep_id_fkey FOREIGN KEY (sweep_id) REFERENCES conesweep_data.sweeps(id) ON DELETE CASCADE;
ALTER TABLE ONLY conesweep_data.tallies
    ADD CONSTRAINT tallies_sweep_id_fkey FOREIGN KEY (sweep_id) REFERENCES conesweep_data.sweeps(id) ON DELETE CASCADE;
