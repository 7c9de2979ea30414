//! The product as its users meet it: real processes, a real PostgreSQL, and HTTP.

mod harness;

mod contract;
mod projects;
