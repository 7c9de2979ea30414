//! `firstpass keys`: makes, lists and revokes API keys.

use std::io::{Write, stdout};
use std::time::Duration;

use anyhow::{bail, ensure};
use sqlx::PgPool;

use super::database::{Database, run_async};
use crate::store::Store;
use crate::store::keys::{self, Key, Scope};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
    #[command(flatten)]
    database: Database,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Make a key and print it, this once. From then on every client needs a key
    Create {
        /// Who or what the key is for
        #[arg(long)]
        name: String,
        /// What it allows
        #[arg(long)]
        scope: Scope,
    },
    /// List the keys, without their secrets
    List,
    /// Revoke a key, at once and on every server
    Revoke {
        /// The key's id or name
        key: String,
    },
}

pub fn run(arguments: Arguments) -> anyhow::Result<()> {
    run_async(async |shutdown| {
        let (_keeper, options) = arguments.database.start()?;
        let work = async {
            let db = Store::open(options).await?.pool(1, Duration::from_secs(5));
            act(&db, arguments.action).await
        };
        shutdown.run_until_cancelled(work).await.unwrap_or_else(|| bail!("interrupted"))
    })
}

async fn act(db: &PgPool, action: Action) -> anyhow::Result<()> {
    let known = keys::list(db).await?;
    let live = || known.iter().filter(|key| key.revoked_at.is_none());
    match action {
        Action::List => return list(&known),
        Action::Create { name, scope } => {
            let is_plain = !name.trim().is_empty() && !name.contains(char::is_control);
            ensure!(is_plain, "a key's name must be one line of text");
            ensure!(live().all(|key| key.name != name), "there is a key named {name:?} already");
            let (id, secret) = keys::create(db, &name, scope).await?;
            eprintln!(
                "Made key {id}. Send it as `Authorization: Bearer KEY`; it is not shown again."
            );
            writeln!(stdout(), "{secret}")?;
        }
        Action::Revoke { key: wanted } => {
            let is_wanted = |key: &&Key| key.name == wanted || key.id.to_string() == wanted;
            let Some(key) = live().find(is_wanted).or_else(|| known.iter().find(is_wanted)) else {
                bail!("no key has that id or name; `firstpass keys list` shows them");
            };
            keys::revoke(db, key.id).await?;
            eprintln!("Revoked key {} ({}).", key.id, key.name);
        }
    }
    // So that the change is in force on every server by the time this command returns.
    tokio::time::sleep(keys::FRESHNESS).await;
    Ok(())
}

fn list(keys: &[Key]) -> anyhow::Result<()> {
    let mut out = stdout().lock();
    writeln!(out, "{:36}  {:5}  {:10}  {:10}  name", "id", "scope", "created", "revoked")?;
    for key in keys {
        let scope = if key.scope == Scope::Write { "write" } else { "read" };
        let revoked = key.revoked_at.map_or("-".to_owned(), |at| at.date_naive().to_string());
        let created = key.created_at.date_naive();
        writeln!(out, "{}  {scope:5}  {created}  {revoked:10}  {}", key.id, key.name)?;
    }
    Ok(())
}
