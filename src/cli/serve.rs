//! `firstpass serve`.

use std::net::SocketAddr;

#[derive(clap::Args)]
pub struct Arguments {
    /// The address to listen on
    #[arg(long, env = "FIRSTPASS_LISTEN", default_value = "127.0.0.1:8080")]
    listen: SocketAddr,
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    anyhow::bail!("serving on {} is not built yet", arguments.listen)
}
