//! The OpenAPI document.

use crate::harness::Server;

#[test]
fn the_kept_document_is_the_one_that_is_served() {
    let served = Server::start().get("/openapi.json").expect(200);
    let served = format!("{served:#}\n");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(path, &served).unwrap();
    }
    let kept = std::fs::read_to_string(path).unwrap();
    assert!(kept == served, "openapi/openapi.json is out of date; run `make openapi`");
}

#[test]
fn the_docs_need_no_internet_and_unknown_routes_get_problems() {
    let server = Server::start();
    let page = server.get("/docs").text();
    assert!(page.contains("swagger-ui-bundle.js") && !page.contains("https://"), "{page}");
    server.get("/docs/swagger-ui-bundle.js").expect(200);
    let setup = server.get("/docs/swagger-initializer.js").text();
    assert!(setup.contains(r#""validatorUrl": "none""#) && setup.contains("/openapi.json"));

    server.get("/v1/nothing").refused(404, "not_found");
    server.get("/v1/plans/17").refused(404, "not_found");
    server.get("/v1/projects?limit=many").refused(400, "invalid_query");
    let wrong = server.send("DELETE", "/v1/projects", "");
    wrong.refused(405, "method_not_allowed");
    assert!(wrong.header("allow").contains("POST"));
}
