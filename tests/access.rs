//! Keys, and what protects a server that has none.

use serde_json::json;

use crate::harness::stations::small;
use crate::harness::{Server, fails, firstpass, id, succeeds};

fn make_key(server: &Server, name: &str, scope: &str) -> String {
    let mut command = server.command(&["keys", "create", "--name", name, "--scope", scope]);
    succeeds(&mut command).trim().to_owned()
}

#[test]
fn keys_have_scopes_are_stored_hashed_and_can_be_revoked() {
    let server = Server::start();
    let project = server.example("s21");
    let model = server.run(&format!("{project}/models"), &json!({}));
    let secrets = [make_key(&server, "board", "read"), make_key(&server, "mes", "write")];
    let [reader, writer] = secrets
        .each_ref()
        .map(|secret| server.header("authorization", &format!("Bearer {secret}")));

    for path in [&project, "/metrics"] {
        server.get(path).refused(401, "key_required");
        reader.get(path).expect(200);
    }
    for path in ["/healthz", "/readyz", "/openapi.json", "/docs"] {
        server.header("host", "plans.example.com").get(path).expect(200);
    }
    server.header("authorization", "Bearer fp_guess").get(&project).refused(401, "invalid_key");
    reader.post("/v1/projects", &small()).refused(403, "insufficient_scope");
    reader.send("DELETE", &project, "").refused(403, "insufficient_scope");
    let rows = json!({"operation": "OP0010", "rows": [{"crew_levels": [2]}]});
    reader.post(&format!("/v1/models/{}/predictions", id(&model)), &rows).expect(200);
    writer.header("host", "plans.example.com").post("/v1/projects", &small()).expect(201);

    let listed = succeeds(&mut server.command(&["keys", "list"]));
    assert!(listed.contains("board") && listed.contains("mes"), "{listed}");
    for secret in &secrets {
        assert!(!listed.contains(secret) && !server.process.log().contains(secret));
        let hashed = format!("select count(*) from api_keys where sha256 = sha256('{secret}')");
        assert_eq!(server.sql(&hashed), 1);
    }

    succeeds(&mut server.command(&["keys", "revoke", "mes"]));
    writer.get(&project).refused(401, "invalid_key");
    reader.get(&project).expect(200);
    // Revoking the last key must not open the door.
    succeeds(&mut server.command(&["keys", "revoke", "board"]));
    server.get(&project).refused(401, "key_required");
}

#[test]
fn without_keys_only_this_machine_and_its_own_page_are_served() {
    let server = Server::start();
    for path in ["/v1/projects", "/docs"] {
        server.header("host", "localhost.example.com").get(path).refused(403, "foreign_host");
    }
    for host in ["localhost:8080", "[::1]:8080", "127.0.0.1"] {
        server.header("host", host).get("/v1/projects").expect(200);
    }
    let elsewhere =
        [("origin", "https://example.com"), ("origin", "null"), ("sec-fetch-site", "cross-site")];
    for (name, value) in elsewhere {
        let answer = server.header(name, value).post("/v1/projects", &small());
        answer.refused(403, "cross_site_write");
        assert_eq!(answer.header("access-control-allow-origin"), "");
    }
    server.header("origin", &server.url).post("/v1/projects", &small()).expect(201);

    let refusal = fails(&mut server.command(&["serve", "--listen", "0.0.0.0:0"]));
    assert!(refusal.contains("firstpass keys create"), "{refusal}");
}

#[test]
fn only_listed_origins_get_cors() {
    let listed = "https://mes.example.com";
    let server = Server::with(&["--cors-origin", "https://MES.example.com/"]);
    let asked = server.header("origin", listed).header("access-control-request-method", "PUT");
    assert_eq!(
        asked.send("OPTIONS", "/v1/projects", "").header("access-control-allow-origin"),
        listed
    );
    let created = server.header("origin", listed).post("/v1/projects", &small());
    created.expect(201);
    assert!(created.header("access-control-expose-headers").contains("location"));
    let other = server.header("origin", "https://example.com").get("/v1/projects");
    assert_eq!(other.header("access-control-allow-origin"), "");
    assert!(fails(&mut server.command(&["serve", "--cors-origin", "*"])).contains("not an origin"));
}

#[test]
fn errors_show_no_password_and_no_sql() {
    let server = Server::start();
    let unknown_user =
        server.database_url().replace("user=firstpass", "user=nobody&password=hunter2");
    for url in [&unknown_user, "mysql://root:hunter2@localhost/x", "postgres://a:hunter2@[/x"] {
        let said = fails(firstpass().arg("worker").env("DATABASE_URL", url));
        assert!(said.starts_with("error: ") && !said.contains("hunter2"), "{said}");
    }
    let help = succeeds(firstpass().args(["serve", "--help"]).env("DATABASE_URL", &unknown_user));
    assert!(!help.contains("hunter2"));

    server.sql("alter table revisions rename to misplaced");
    let failed = server.post("/v1/projects", &small());
    failed.refused(500, "internal_error");
    assert!(!failed.text().contains("revisions"));
    let logged = &server.process.events("request failed")[0];
    assert_eq!(logged["span"]["request_id"], failed.header("x-request-id"));
    assert!(!server.process.log().contains("insert into"));
    assert!(server.items("/v1/projects").is_empty());
}
