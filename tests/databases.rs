//! A plant's own PostgreSQL: behind PgBouncer, and with a certificate from the plant's authority.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::process::Signal;
use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Client, Process, Server, fails, firstpass, succeeds, until};

fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A program in a cluster's folder, run by its owner: neither PostgreSQL nor PgBouncer runs as root.
fn as_owner(cluster: &Path, program: impl AsRef<Path>) -> Command {
    let (mut command, folder) = (Command::new(program.as_ref()), fs::metadata(cluster).unwrap());
    command.current_dir(cluster).uid(folder.uid()).gid(folder.gid());
    command
}

fn serve(database_url: &str) -> Command {
    let mut command = firstpass();
    command.args(["serve", "--listen", "127.0.0.1:0"]).env("DATABASE_URL", database_url);
    command
}

/// PgBouncer before a server's database, with no setting but where to listen and whom to admit.
fn pgbouncer(keeper: &Server, port: u16) -> Process {
    let cluster = keeper.data_dir().join("postgres");
    let lines = fs::read_to_string(cluster.join("postmaster.pid")).unwrap();
    let sockets = lines.lines().nth(4).unwrap();
    let settings = format!(
        "[databases]\nplans = host={sockets}\n[pgbouncer]\n\
         listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_file = users.txt\n"
    );
    let owner = fs::metadata(&cluster).unwrap().uid();
    for (name, text) in [("pgbouncer.ini", &*settings), ("users.txt", "\"firstpass\" \"secret\"\n")]
    {
        fs::write(cluster.join(name), text).unwrap();
        chown(cluster.join(name), Some(owner), None).unwrap();
    }
    // Debian keeps it off an ordinary user's path.
    let packaged = Some("/usr/sbin/pgbouncer").filter(|path| Path::new(path).exists());
    let mut command = as_owner(&cluster, packaged.unwrap_or("pgbouncer"));
    let mut process = Process::spawn(command.arg("pgbouncer.ini"));
    until("PgBouncer to listen", || {
        assert!(process.is_running());
        TcpStream::connect(("127.0.0.1", port)).is_ok()
    });
    process
}

#[test]
fn the_whole_job_is_done_through_a_default_pgbouncer() {
    let (keeper, port) = (Server::with(&["--jobs", "0"]), free_port());
    keeper.sql("create database plans");
    let _pooler = pgbouncer(&keeper, port);
    let url = format!("postgres://firstpass:secret@127.0.0.1:{port}/plans");
    let mut process = Process::spawn(serve(&url).args(["--jobs", "4"]));
    let server = Client::of(&mut process);

    // A connection beyond the pooler's 20 would wait for as long as the others stay open.
    std::thread::scope(|scope| {
        for _ in 0..24 {
            scope.spawn(|| {
                let plans = format!("{}/plans", server.project(&small()));
                assert_eq!(server.run(&plans, &json!({"iterations": 1}))["makespan"], 390);
            });
        }
    });

    let project = server.example("s21");
    let model = server.run(&format!("{project}/models"), &json!({}));
    let plan = server.run(&format!("{project}/plans"), &json!({"iterations": 1}));
    assert_eq!(plan["model_id"], model["id"]);

    let records = format!("{}/quality-records", server.project(&small()));
    let record = json!({"serial": "S1", "operation": "A10", "values": {"gap": 0.1 + 0.2}, "work_time": 0.1 + 0.7});
    server.post(&records, &json!([record])).expect(200);
    assert_eq!(server.items(&records), [record]);
}

/// A PostgreSQL on a port, with a certificate for `localhost`.
struct Secured {
    postgres: Process,
    port: u16,
    cluster: PathBuf,
    _folder: Server,
}

impl Secured {
    /// Its cluster holds the certificates of two authorities: `plant.crt`, and `other.crt`.
    fn start() -> Self {
        let mut maker = Server::with(&["--jobs", "0"]);
        maker.process.end(Signal::TERM);
        let cluster = maker.data_dir().join("postgres");
        let signed = "-CA plant.crt -CAkey plant.key -addext subjectAltName=DNS:localhost \
                      -addext basicConstraints=CA:FALSE";
        for (name, more) in [("plant", ""), ("other", ""), ("server", signed)] {
            let line = format!(
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 \
                 -subj /CN={name} -keyout {name}.key -out {name}.crt {more}"
            );
            succeeds(as_owner(&cluster, "openssl").args(line.split_whitespace()));
        }
        let last_command = fs::read_to_string(cluster.join("postmaster.opts")).unwrap();
        let (program, port) = (last_command.split(" \"").next().unwrap(), free_port());
        let line =
            format!("-D . -l -h 127.0.0.1 -p {port} -c unix_socket_directories= -c lc_messages=C");
        let mut postgres = Process::spawn(as_owner(&cluster, program).args(line.split(' ')));
        until("PostgreSQL to start", || {
            assert!(postgres.is_running());
            postgres.log().contains("ready to accept connections")
        });
        Self { postgres, port, cluster, _folder: maker }
    }

    /// A server on a system that trusts one authority.
    fn client(&self, trusted: &str, host: &str, more: &str) -> Command {
        let port = self.port;
        let mut command = serve(&format!(
            "postgres://firstpass@{host}:{port}/postgres?sslmode=verify-full{more}"
        ));
        command.env("SSL_CERT_FILE", self.cluster.join(trusted)).env_remove("SSL_CERT_DIR");
        command.env_remove("PGSSLROOTCERT").current_dir(&self.cluster);
        command
    }

    fn failed_handshakes(&self) -> usize {
        self.postgres.log().matches("could not accept SSL connection").count()
    }
}

#[test]
fn an_authority_of_the_system_or_of_the_url_is_trusted() {
    let database = Secured::start();
    for (trusted, more) in [("plant.crt", ""), ("other.crt", "&sslrootcert=plant.crt")] {
        let mut process = Process::spawn(&mut database.client(trusted, "localhost", more));
        let server = Client::of(&mut process);
        let plans = format!("{}/plans", server.project(&small()));
        assert_eq!(server.run(&plans, &json!({}))["makespan"], 390);
    }
}

#[test]
fn a_certificate_that_cannot_be_trusted_is_reported_at_the_first_try() {
    let database = Secured::start();
    let cases = [
        ("other.crt", "localhost", "", "UnknownIssuer"),
        ("plant.crt", "127.0.0.1", "", "not valid for name"),
        ("plant.crt", "localhost", "&sslrootcert=missing.crt", "No such file"),
    ];
    for (before, (trusted, host, more, cause)) in cases.into_iter().enumerate() {
        let said = fails(&mut database.client(trusted, host, more));
        assert!([host, cause, "sslrootcert"].iter().all(|part| said.contains(part)), "{said}");
        until("PostgreSQL to log it", || database.failed_handshakes() > before);
        assert_eq!(database.failed_handshakes(), before + 1);
    }
}
