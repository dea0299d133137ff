SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA conesweep_data;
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
    claimed_at timestamp with time zone DEFAULT now() NOT NULL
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
    maximize boolean NOT NULL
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
    submitted_at timestamp with time zone DEFAULT now() NOT NULL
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
    seen_at timestamp with time zone DEFAULT now() NOT NULL
)
WITH (fillfactor='50');
CREATE TABLE public.conesweep_schema_version (
    version integer NOT NULL
);
INSERT INTO conesweep_data.checkpoints VALUES (1, 'key2', 'v1', 7, 2, '\x0001ff', '2026-12-21 12:43:31.600695+00');
INSERT INTO conesweep_data.files VALUES ('digest', '\x7468652066696c65');
INSERT INTO conesweep_data.labels VALUES (1, -2080903114037907236, 'family', 'family n=2', '{"n": 2}');
INSERT INTO conesweep_data.labels VALUES (1, 3261490300112298293, 'method', 'method a=1', '{"a": 1}');
INSERT INTO conesweep_data.links VALUES (1, 0, 3261490300112298293, -2080903114037907236, 0, '469b379344ed707ec34764a8d4860b83');
INSERT INTO conesweep_data.links VALUES (1, 1, 3261490300112298293, -2080903114037907236, NULL, '306025bf8aad0d1b2e47fc6422f8eed1');
INSERT INTO conesweep_data.points VALUES ('306025bf8aad0d1b2e47fc6422f8eed1', '{1,2}', '{}', '{0,0,0,0}', '{2}', '[{"cols": 2, "name": "F", "rows": 1, "offset": 0}]');
INSERT INTO conesweep_data.points VALUES ('469b379344ed707ec34764a8d4860b83', '{1,2}', '{}', '{0,0,0,0}', '{2}', NULL);
INSERT INTO conesweep_data.runs VALUES ('NaN', 0, 3.141592653589793, 0, 0, 1, '2026-12-21 12:43:31.594698+00', 1, 1, 1, 1, '306025bf8aad0d1b2e47fc6422f8eed1', 'error', 'it''s "over"', 'w', 'v1', 'abacus', false);
INSERT INTO conesweep_data.runs VALUES (0, 0, 0, 0, 0, 1, '2026-12-21 12:43:31.594698+00', 0, 1, NULL, 1, '469b379344ed707ec34764a8d4860b83', 'kkt', '', 'w', 'v1', 'abacus', false);
INSERT INTO conesweep_data.sweep_files VALUES (1, 'digest');
INSERT INTO conesweep_data.sweeps OVERRIDING SYSTEM VALUE VALUES (1, 'archived', 1, 0, false, 'the spec', '\x34', 'v1', 4, 1, NULL, '2026-12-21 12:43:31.588434+00');
INSERT INTO conesweep_data.tallies VALUES (1, 5, 'error', 1, 1);
INSERT INTO conesweep_data.tallies VALUES (1, 5, 'kkt', 1, 1);
INSERT INTO conesweep_data.trace_chunks VALUES ('306025bf8aad0d1b2e47fc6422f8eed1', 0, '{0,1}', '{0,-1}', '{0,0}', '{0,0}', '{0,0}', '{0,0}', '{0,0}', '{0,2}', '{1,2}', '{Infinity,0}', '{penalty,kind}', '{"",V}');
INSERT INTO conesweep_data.trace_chunks VALUES ('469b379344ed707ec34764a8d4860b83', 0, '{0}', '{0}', '{0}', '{0}', '{0}', '{0}', '{0}', '{0}', '{}', '{}', '{}', '{}');
INSERT INTO public.conesweep_schema_version VALUES (1);
SELECT pg_catalog.setval('conesweep_data.sweeps_id_seq', 1, true);
ALTER TABLE ONLY conesweep_data.checkpoints
    ADD CONSTRAINT checkpoints_pkey PRIMARY KEY (sweep_id, content_key);
ALTER TABLE ONLY conesweep_data.claims
    ADD CONSTRAINT claims_pkey PRIMARY KEY (process, serial);
ALTER TABLE ONLY conesweep_data.files
    ADD CONSTRAINT files_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY conesweep_data.former_runs
    ADD CONSTRAINT former_runs_pkey PRIMARY KEY (run_id, sweep_id);
ALTER TABLE ONLY conesweep_data.labels
    ADD CONSTRAINT labels_pkey PRIMARY KEY (sweep_id, id);
ALTER TABLE ONLY conesweep_data.links
    ADD CONSTRAINT links_pkey PRIMARY KEY (sweep_id, "position");
ALTER TABLE ONLY conesweep_data.notices
    ADD CONSTRAINT notices_pkey PRIMARY KEY (sweep_id, worker);
ALTER TABLE ONLY conesweep_data.points
    ADD CONSTRAINT points_pkey PRIMARY KEY (run_id);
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
