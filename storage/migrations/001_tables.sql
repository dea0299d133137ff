-- The tables are private to conesweep and may change in any release. Users read the views.
-- There are no foreign keys on the tables that grow with the runs: a check for every row would
-- cost more than the write. Writers hold the sweep's advisory lock instead.
create schema conesweep_data;

create table conesweep_data.sweeps (
    id           integer generated always as identity primary key,
    name         text not null unique,
    revision     integer not null default 0,
    round        integer not null default 0, -- a workflow of an earlier round must stop
    cancelled    boolean not null default false,
    spec         text not null default '',
    plan         bytea not null default '',
    code_version text not null default '',
    total        integer not null default 0,
    trace_stride integer not null default 1, -- iterations between trace rows; 2^31 - 1 for no trace
    fresh_since  timestamptz, -- runs that finished before this are computed again
    submitted_at timestamptz not null default now()
);

create table conesweep_data.files (
    digest  text collate "C" primary key,
    content bytea not null
);

create table conesweep_data.sweep_files (
    sweep_id integer not null references conesweep_data.sweeps on delete cascade,
    digest   text collate "C" not null references conesweep_data.files,
    primary key (sweep_id, digest)
);

-- A run, whichever sweeps it belongs to.
create table conesweep_data.runs (
    objective       float8 not null,
    violation       float8 not null,
    kkt_residual    float8 not null,
    kkt_relative    float8 not null,
    multiplier_norm float8 not null,
    solve_seconds   float8 not null,
    finished_at     timestamptz not null,
    iterations      integer not null,
    attempts        integer not null,
    resumed_from    integer,
    trace_stride    integer not null,
    run_id          text collate "C" primary key,
    status          text not null,
    message         text not null,
    worker          text not null,
    solver_version  text not null,
    hardware        text not null,
    maximize        boolean not null
);

-- Consecutive rows of a trace, as one array a column, few enough to fit a page uncompressed.
-- The details of row i are elements detail_end[i-1]+1 to detail_end[i] of detail_key and
-- detail_number. A key points into key_name and key_text; an empty text means the number.
create table conesweep_data.trace_chunks (
    run_id        text collate "C" not null,
    chunk         integer not null,
    iteration     integer[] not null,
    objective     float8[] not null,
    violation     float8[] not null,
    kkt_residual  float8[] not null,
    dual_norm     float8[] not null,
    step          float8[] not null,
    seconds       float8[] not null,
    detail_end    integer[] not null,
    detail_key    smallint[] not null,
    detail_number float8[] not null,
    key_name      text[] not null,
    key_text      text[] not null,
    primary key (run_id, chunk)
) with (toast_tuple_target = 8160);

-- z holds the blocks one after another, row by row. A negative order marks a diagonal block.
create table conesweep_data.points (
    run_id       text collate "C" primary key,
    x            float8[] not null,
    y            float8[] not null,
    z            float8[] not null,
    block_orders integer[] not null,
    names        jsonb
) with (toast_tuple_target = 8160);

-- Compressing floats costs much and saves little.
alter table conesweep_data.points
    alter x set storage external, alter y set storage external, alter z set storage external;

-- What one sweep calls a method setting or an instance setting. The id is a hash of the rest.
create table conesweep_data.labels (
    sweep_id integer not null,
    id       bigint not null,
    name     text not null,
    title    text not null,
    params   jsonb not null,
    primary key (sweep_id, id)
);

-- A finished position of a sweep's current revision.
create table conesweep_data.links (
    sweep_id       integer not null,
    position       integer not null,
    method_label   bigint not null,
    instance_label bigint not null,
    seed           bigint,
    run_id         text collate "C" not null,
    primary key (sweep_id, position)
);
create index links_run_id on conesweep_data.links (run_id);

-- The runs of a sweep's earlier revisions. It may want them again, so it holds them as a link does.
create table conesweep_data.former_runs (
    sweep_id integer not null,
    run_id   text collate "C" not null,
    primary key (run_id, sweep_id)
);

-- The runs of deleted sweeps, until each is removed or found to be held by another.
create table conesweep_data.discards (
    run_id text collate "C" not null
);

-- Counts of links, spread over shards so that writers seldom wait for each other.
create table conesweep_data.tallies (
    sweep_id integer not null references conesweep_data.sweeps on delete cascade,
    shard    integer not null,
    status   text not null,
    finished integer not null,
    computed integer not null,
    primary key (sweep_id, shard, status)
);

create table conesweep_data.checkpoints (
    sweep_id       integer not null references conesweep_data.sweeps on delete cascade,
    content_key    text collate "C" not null,
    solver_version text not null,
    iteration      integer not null,
    attempt        integer not null,
    data           bytea not null,
    saved_at       timestamptz not null default now(),
    primary key (sweep_id, content_key)
);
alter table conesweep_data.checkpoints alter data set storage external;

-- Positions that a process is computing. A claim that outlives its process records a death.
create table conesweep_data.claims (
    process       text not null, -- the application_name of its connections
    serial        bigint not null,
    sweep_id      integer not null references conesweep_data.sweeps on delete cascade,
    revision      integer not null,
    from_position integer not null,
    to_position   integer not null,
    alone         boolean not null, -- nothing else was running in the process
    worker        text not null,
    claimed_at    timestamptz not null default now(),
    primary key (process, serial)
);

-- Why a worker cannot serve a sweep.
create table conesweep_data.notices (
    sweep_id integer not null references conesweep_data.sweeps on delete cascade,
    worker   text not null,
    message  text not null,
    seen_at  timestamptz not null default now(),
    primary key (sweep_id, worker)
);

-- What each worker last said of itself.
create table conesweep_data.workers (
    process    text primary key, -- as in claims
    name       text not null,
    task_queue text not null,
    slots      integer not null,
    memory     bigint not null,
    efforts    jsonb not null, -- by sweep id: its rate, and its runs in flight
    seen_at    timestamptz not null default now()
) with (fillfactor = 50);
