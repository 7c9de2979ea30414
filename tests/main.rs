//! The product as its users meet it: real processes, a real PostgreSQL, and HTTP.

mod harness;

mod access;
mod advice;
mod backtests;
mod backup;
mod cases;
mod code_map;
mod command_line;
mod contract;
mod crashes;
mod databases;
mod guide;
mod history;
mod idempotency;
mod installation;
mod jobs;
mod limits;
mod lines;
mod main_job;
mod page;
mod predictions;
mod projects;
mod revisions;
mod time_zones;
mod uploads;
