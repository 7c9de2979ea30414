//! The guide's commands, as they are printed.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use crate::harness::succeeds;

#[test]
fn the_guide_leads_from_a_task_list_to_a_replan() {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), TempDir::new().unwrap());
    let files = folder.path().join("examples/guide");
    fs::create_dir_all(&files).unwrap();
    for file in fs::read_dir(root.join("examples/guide")).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), files.join(file.file_name())).unwrap();
    }
    let guide = fs::read_to_string(root.join("docs/guide.md")).unwrap();
    let blocks = guide.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let briefly = r#"firstpass() {
        case $1 in plan | replan) "$BINARY" "$@" --iterations 3 ;; *) "$BINARY" "$@" ;; esac
    }"#;
    let script = format!("set -e\n{briefly}\n{}", String::from_iter(blocks));
    let mut shell = Command::new("sh");
    shell.args(["-c", &script]).env("BINARY", env!("CARGO_BIN_EXE_firstpass"));
    let printed = succeeds(shell.current_dir(folder.path()));

    assert!(printed.contains("Brier") && printed.contains("P80"), "{printed}");
    let next: Value = serde_json::from_slice(&fs::read(files.join("next.json")).unwrap()).unwrap();
    assert_eq!(next["shop_floor"]["now"], 480);
    assert!(next["operations"][1]["crew"][0]["worker"].is_string(), "{}", next["operations"][1]);
}
