-- Documents are `json`, not `jsonb`, because the order of their keys is kept. Each `format`
-- column is the version of the JSON beside it.

create table projects (
    id uuid primary key,
    name text not null,
    revision integer not null,
    operations integer not null,
    workers integer not null,
    created_at timestamptz not null default now(),
    updated_at timestamptz not null default now()
);

create table revisions (
    project_id uuid not null references projects on delete cascade,
    revision integer not null,
    format smallint not null default 1,
    document json not null,
    created_at timestamptz not null default now(),
    primary key (project_id, revision)
);

-- A foreign key would cost one lookup for each of a million rows. Writers lock the project's
-- row instead, and a trigger stands in for the cascade.
create table quality_records (
    project_id uuid not null,
    position bigint generated always as identity,
    serial text collate "C" not null,
    operation text collate "C" not null,
    format smallint not null default 1,
    crew jsonb not null,
    measured jsonb not null,
    primary key (project_id, serial, operation)
);

create function delete_quality_records() returns trigger language plpgsql as $$
begin
    delete from quality_records where project_id = old.id;
    return null;
end
$$;

create trigger delete_quality_records after delete on projects
    for each row execute function delete_quality_records();

-- Models, plans, evaluations and comparisons. They outlive the jobs that made them.
create table results (
    id uuid primary key,
    kind text not null,
    project_id uuid not null references projects on delete cascade,
    version integer not null,
    revision integer not null,
    model_id uuid,
    plan_id uuid,
    job_id uuid not null unique,
    format smallint not null default 1,
    figures json not null,
    body json not null,
    weights json,
    created_at timestamptz not null default now(),
    unique (project_id, kind, version)
);

create index results_of_plan on results (plan_id, version) where plan_id is not null;

create table jobs (
    id uuid primary key,
    kind text not null,
    project_id uuid not null references projects on delete cascade,
    revision integer not null,
    model_id uuid,
    plan_id uuid,
    format smallint not null default 1,
    options json not null,
    max_search_s double precision not null,
    request_id text,
    status text not null default 'queued',
    progress double precision not null default 0,
    best_makespan bigint,
    stop_requested boolean not null default false,
    attempts integer not null default 0,
    -- Only the attempt that holds this token may write to the job.
    token uuid,
    result_url text,
    error json,
    created_at timestamptz not null default now(),
    started_at timestamptz,
    finished_at timestamptz
);

create index jobs_of_project on jobs (project_id, id);
create index jobs_unfinished on jobs (status, created_at) where finished_at is null;
create index jobs_finished on jobs (finished_at) where finished_at is not null;

create table api_keys (
    id uuid primary key,
    name text not null,
    scope text not null,
    sha256 bytea not null unique,
    created_at timestamptz not null default now(),
    revoked_at timestamptz
);

-- The answers that a repeated Idempotency-Key gets again.
create table answers (
    caller uuid not null,
    key text not null,
    fingerprint bytea not null,
    project_id uuid references projects on delete cascade,
    status smallint,
    location text,
    etag text,
    body bytea,
    created_at timestamptz not null default now(),
    primary key (caller, key)
);

create index answers_of_project on answers (project_id);
create index answers_by_age on answers (created_at);
