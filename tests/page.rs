//! How the planner's page is served. What it does is tested in `tests/browser`.

use crate::harness::Server;

#[test]
fn the_page_is_served_under_a_policy_and_its_files_are_cached() {
    let server = Server::start();
    let page = server.get("/");
    assert!(page.text().contains(r#"src="/page/main.js""#));
    let policy = page.header("content-security-policy");
    assert!(policy.contains("default-src 'none'") && !policy.contains("unsafe"), "{policy}");

    let library = server.get("/page/plotly.js");
    assert!(library.header("content-type").starts_with("text/javascript"));
    let script = library.text();
    assert!(script.starts_with("/**\n* plotly.js") && !script.contains("</script>"));
    let holder = server.header("if-none-match", library.header("etag"));
    holder.get("/page/plotly.js").expect(304);
    holder.get("/page/main.js").expect(200);
    server.get("/page/types.d.ts").refused(404, "not_found");
}
