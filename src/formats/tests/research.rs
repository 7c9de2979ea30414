use super::*;

pub const SM: &str = "\
************************************************************************
jobs (incl. supersource/sink ):  4
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
************************************************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
************************************************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------------------------------------------------------------------
  1      1     0       0    0
  2      1     5       2    0
  3      1     7       1    3
  4      1     0       0    0
************************************************************************
RESOURCEAVAILABILITIES:
  R 1  R 2
    2    3
************************************************************************
";

pub const RCP: &str = "4 2\n2 3\n\n0 0 0 2 2\n 3\n5 2 0 1 4\n7 1 3 1 4\n0 0 0 0\n";

#[test]
fn psplib_and_patterson_give_the_same_station_in_hours() {
    let station = read(SM);
    assert_eq!(station.document, read(RCP).document);
    assert_eq!(whole(&station)["time_unit"], "hour");
    assert_eq!(whole(&station)["resources"][1], json!({"id": "R2", "capacity": 3}));
    assert_eq!(each(&station, "id"), json!(["1", "2", "3", "4"]));
    assert_eq!(each(&station, "duration"), json!([0, 5, 7, 0]));
    assert_eq!(each(&station, "predecessors"), json!([null, ["1"], ["1"], ["2", "3"]]));
    assert_eq!(each(&station, "resources"), json!([null, {"R1": 2}, {"R1": 1, "R2": 3}, null]));
}

#[test]
fn broken_files_name_the_line() {
    says(&refused(RCP.replace("5 2 0 1 4", "5 2 0 1 9")), &["row 6", "successor 9"]);
    says(&refused(&RCP[..RCP.len() - 4]), &["row 8", "truncated_file"]);
    says(&refused(format!("{RCP}7\n")), &["row 9", "more than the counts"]);
    says(&refused(SM.replace("   2        1 ", "   2        3 ")), &["row 10", "single-mode"]);
}
