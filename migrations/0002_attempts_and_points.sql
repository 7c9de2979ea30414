-- A record is now one attempt at one time and point. A key cannot hold nulls, so 0, '-infinity'
-- and '' stand for "not given", which is what every earlier record becomes. `crew` and `measured`
-- keep their shape, so `format` stays 1.

alter table quality_records
    add column attempt integer not null default 0,
    add column at timestamptz not null default '-infinity',
    add column point text collate "C" not null default '',
    -- A list of ids in the order of the seats, and an object of names and texts. Null when empty.
    add column workers jsonb,
    add column categories jsonb,
    add column work_time double precision,
    add column rework_time double precision,
    drop constraint quality_records_pkey,
    add primary key (project_id, serial, operation, attempt, at, point);
