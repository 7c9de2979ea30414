//! Q-DAS, QIF and tables of nominal, actual and deviation, as history and as limits.

use super::*;
use crate::formats::extend_station;

pub const DFQ: &str = "K0100 3\r\nK1001 PANEL\r\nK1086 A10\r\nK2001/1 1\r\nK2002/1 Gap\r\nK2101/1 12\r\n\
    K2112/1 -0,2\r\nK2113/1 0,2\r\nK2142/1 mm\r\nK2001/2 2\r\nK2002/2 Ra\r\nK2110/2 0\r\nK2120/2 2\r\n\
    K2111/2 1.6\r\nK2001/3 seal\r\nK2004/3 1\r\n\
    1.23E+0001\x140\x1405.01.2026/09:00:00\x0f0.4\x140\x1405.01.2026/09:00:12\x0f1000\x141\x140\x140\r\n\
    K0014/0 S1\r\n\
    11.9\x140\x1405.01.2026/13:00:00\x0f0\x14255\x0f1000\x140\x140\x140\r\nK0014/0 S1\r\n\
    K0001/1 12\r\nK0004/1 26-01-06/09:00:00\r\nK0055/1 S2\r\nK0001/2 99\r\nK0002/2 1\r\nK0055/2 S2\r\n";

pub const QIF: &str = r#"<?xml version="1.0"?>
<QIFDocument xmlns="http://qifstandards.org/xsd/qif3">
<FileUnits><PrimaryUnits><LinearUnit><UnitName>mm</UnitName></LinearUnit></PrimaryUnits></FileUnits>
<Characteristics><CharacteristicDefinitions>
<WidthCharacteristicDefinition id="1"><Tolerance><MaxValue>0.2</MaxValue><MinValue>-0.2</MinValue>
  <DefinedAsLimit>false</DefinedAsLimit></Tolerance></WidthCharacteristicDefinition>
<PointProfileCharacteristicDefinition id="2"><ToleranceValue>0.3</ToleranceValue>
  <OuterDisposition>0.2</OuterDisposition></PointProfileCharacteristicDefinition>
<FlatnessCharacteristicDefinition id="3"><ToleranceValue>0.5</ToleranceValue></FlatnessCharacteristicDefinition>
</CharacteristicDefinitions><CharacteristicNominals>
<WidthCharacteristicNominal id="4"><CharacteristicDefinitionId>1</CharacteristicDefinitionId>
  <TargetValue>12</TargetValue></WidthCharacteristicNominal>
<PointProfileCharacteristicNominal id="5"><CharacteristicDefinitionId>2</CharacteristicDefinitionId></PointProfileCharacteristicNominal>
<FlatnessCharacteristicNominal id="6"><CharacteristicDefinitionId>3</CharacteristicDefinitionId></FlatnessCharacteristicNominal>
</CharacteristicNominals><CharacteristicItems>
<WidthCharacteristicItem id="7"><Name>gap</Name><CharacteristicNominalId>4</CharacteristicNominalId></WidthCharacteristicItem>
<PointProfileCharacteristicItem id="8"><Name>skin</Name><CharacteristicNominalId>5</CharacteristicNominalId></PointProfileCharacteristicItem>
<FlatnessCharacteristicItem id="9"><Name>flat</Name><CharacteristicNominalId>6</CharacteristicNominalId></FlatnessCharacteristicItem>
</CharacteristicItems></Characteristics>
<Results><MeasurementResultsSet><MeasurementResults id="10">
<InspectionTraceability><InspectionStart>2026-01-05T09:00:00</InspectionStart></InspectionTraceability>
<MeasuredCharacteristics><CharacteristicMeasurements>
<WidthCharacteristicMeasurement id="11"><Status><CharacteristicStatusEnum>FAIL</CharacteristicStatusEnum></Status>
  <CharacteristicItemId>7</CharacteristicItemId><Value>12.25</Value></WidthCharacteristicMeasurement>
<WidthCharacteristicMeasurement id="12"><CharacteristicItemId>7</CharacteristicItemId><Value>11.9</Value></WidthCharacteristicMeasurement>
<FlatnessCharacteristicMeasurement id="13"><CharacteristicItemId>9</CharacteristicItemId><Value>0.1</Value></FlatnessCharacteristicMeasurement>
</CharacteristicMeasurements></MeasuredCharacteristics>
<InspectionStatus><InspectionStatusEnum>FAIL</InspectionStatusEnum></InspectionStatus>
<ActualComponentIds><Id>14</Id></ActualComponentIds></MeasurementResults></MeasurementResultsSet>
<ActualComponentSets><ActualComponentSet><ActualComponent id="14"><SerialNumber>S1</SerialNumber>
</ActualComponent></ActualComponentSet></ActualComponentSets></Results></QIFDocument>"#;

pub const TABLE: &str = "planid\tpartnb\tid\ttype\tactual\tnominal\tuppertol\tlowertol\tdeviation
A10\t1\tgap\tDistance\t12.3\t12\t0.2\t-0.2\t0.3
A10\t2\tgap\tDistance\t11.9\t12\t0.2\t-0.2\t
A20\t1\tstep\tDistance\t1000.5\t1000\t5\t-1\t0.5
";

fn add(bytes: &str, fields: Value) -> Result<ImportedStation, Faults> {
    extend_station(&full_station(), bytes.as_bytes(), &options(fields))
}

fn characteristics(station: &ImportedStation, operation: usize) -> Value {
    each(station, "quality")[operation]["characteristics"].clone()
}

#[test]
fn a_qdas_file_gives_a_record_for_each_run() {
    let read = history(DFQ);
    let expected = [
        "S1 A10 2026-01-05T08:00:00Z Ra=0.4 gap=0.3",
        "S1 A10 2026-01-05T12:00:00Z gap=-0.1",
        "S2 A10 2026-01-06T08:00:00Z gap=0",
    ];
    assert_eq!(lines(&read), expected);
    warns(
        &read.warnings,
        &["deviation from nominal is taken", "not valid are left out: Ra in row 24", "seal"],
    );
    says(&refusal(attempt(DFQ.replace("2142/1 mm", "2142/1 cm"))), &["wrong_unit", "row 17"]);
    says(&refusal(attempt(DFQ.replace("K0001/1 12", "K0001/1 x"))), &["row 21", "not_a_number"]);
    says(&refused(DFQ), &["measuring machine", "--add"]);
}

#[test]
fn qdas_limits_fill_a_station_which_then_reads_the_same_file() {
    let station = add(DFQ, json!({})).unwrap();
    let expected = json!([
        {"name": "gap", "unit": "mm", "lower": -0.2, "upper": 0.2},
        {"name": "Ra", "upper": 1.6, "scale": 0.4},
        {"name": "seal", "kind": "pass_fail"},
    ]);
    assert_eq!(characteristics(&station, 1), expected);
    assert_eq!(each(&station, "quality")[1]["rework"]["fixed"], 80.5);
    let read = read_history(&station.document, DFQ.as_bytes(), &options(json!({}))).unwrap();
    assert_eq!(lines(&read)[0], "S1 A10 2026-01-05T08:00:00Z Ra=0.4 gap=0.3 seal=1");
}

#[test]
fn a_qdas_key_for_all_is_for_the_values_just_given_whatever_their_part() {
    let text = "K1086/1 A10\nK2002/1 gap\nK1086/2 A20\nK2002/2 step\n\
        K0001/1 0.1\nK0014/0 S1\nK0001/2 5\nK0014/0 S2\nK0001/1 0.2\nK0001/2 6\nK0014/0 S3";
    let expected = ["S1 A10 gap=0.1", "S3 A10 gap=0.2", "S2 A20 step=5", "S3 A20 step=6"];
    assert_eq!(lines(&history(text)), expected);
    warns(&history(DFQ).warnings, &["further attempts, for: S1"]);
}

#[test]
fn pieces_with_no_serial_are_told_apart_by_their_time_or_refused() {
    let dated = "K1001 P\nK2002/1 gap\nK0001/1 0.1\nK0004/1 05.01.2026/09:00\nK0001/1 0.2\nK0004/1 05.01.2026/09:00";
    let serials: Vec<_> =
        history(dated).observations.iter().map(|it| it.serial.to_string()).collect();
    assert_eq!(serials, ["P 05.01.2026/09:00", "P 05.01.2026/09:00 #2"]);
    let bare = "K2002/1 gap\nK0001/1 0.1\nK0001/1 0.2";
    says(&refusal(attempt(bare)), &["row 2", "--serial"]);
    let read = try_history(bare, json!({"serial": "S7"})).unwrap();
    assert_eq!(lines(&read), ["S7 A10 @1 gap=0.1", "S7 A10 @2 gap=0.2"]);
}

#[test]
fn qif_results_give_points_and_limits() {
    let read = history(QIF);
    let expected =
        ["S1 A10 2026-01-05T08:00:00Z @1 gap=0.25", "S1 A10 2026-01-05T08:00:00Z @2 gap=-0.1"];
    assert_eq!(lines(&read), expected);
    warns(&read.warnings, &["to be about: A10", "disagree on some of: gap", "left out: flat"]);
    says(&refusal(add(QIF, json!({}))), &["--operation"]);
    let expected = json!([
        {"name": "gap", "unit": "mm", "lower": 11.8, "upper": 12.2},
        {"name": "skin", "unit": "mm", "lower": -0.1, "upper": 0.2},
        {"name": "flat", "unit": "mm", "upper": 0.5, "scale": 0.5},
    ]);
    assert_eq!(characteristics(&add(QIF, json!({"operation": "0010"})).unwrap(), 0), expected);
    says(
        &refusal(attempt(QIF.replace("<Value>11.9", "<Value linearUnit=\"in\">11.9"))),
        &["wrong_unit"],
    );
    says(&refusal(attempt(QIF.replace("ItemId>9", "ItemId>99"))), &["row 26", "invalid_qif"]);
}

#[test]
fn a_qif_verdict_alone_goes_to_the_one_characteristic_that_passes_or_fails() {
    let verdict = QIF.replace("Characteristics>", "Unread>");
    let read = try_history(verdict, json!({"operation": "A20"})).unwrap();
    assert_eq!(lines(&read), ["S1 A20 2026-01-05T08:00:00Z leak=1"]);
}

#[test]
fn the_stations_limits_choose_between_actual_and_deviation() {
    let read = history(TABLE);
    assert_eq!(lines(&read), ["1 A10 gap=0.3", "2 A10 gap=-0.1", "1 A20 step=1000.5"]);
    warns(&read.warnings, &["suits the station, for: gap of A10", "its nominal, for: step of A20"]);
    for (columns, cells, expected) in [
        ("nominal,actual", "A10,gap,12,12.3", "A10 gap=0.3"),
        ("nominal,value", "A10,gap,12,0.3", "A10 gap=0.3"),
        ("nominal,actual", "A10,part_profile,5,5.06", "A10 part_profile=0.06"),
        ("nominal,deviation", "A20,step,1000,-0.1", "A20 step=999.9"),
        ("deviation", "A10,gap,0.2", "A10 gap=0.2"),
    ] {
        let read = history(format!("serial,operation,name,{columns}\nS,{cells}"));
        assert_eq!(lines(&read), [format!("S {expected}")]);
    }
    let one_piece = try_history(
        "Feature,Nominal,Measured\ngap,12,12.1",
        json!({"serial": "S", "operation": "A10"}),
    );
    assert_eq!(lines(&one_piece.unwrap()), ["S A10 gap=0.1"]);
}

#[test]
fn a_table_of_readings_gives_each_characteristic_once() {
    let station = add(TABLE, json!({})).unwrap();
    assert_eq!(
        characteristics(&station, 1)[0],
        json!({"name": "gap", "unit": "mm", "lower": -0.2, "upper": 0.2})
    );
    assert_eq!(
        characteristics(&station, 2)[0],
        json!({"name": "step", "lower": 999.0, "upper": 1005.0})
    );
    let holes = "name,nominal,actual,+Tol,-Tol\nx,10,10,0.1,0.2\nx,20,20,0.1,0.2";
    let station = add(holes, json!({"operation": "0010"})).unwrap();
    assert_eq!(characteristics(&station, 0), json!([{"name": "x", "lower": -0.2, "upper": 0.1}]));
    let other = add(&format!("{holes}\nx,30,30,0.5,0.5"), json!({"operation": "0010"}));
    says(&refusal(other), &["row 4", "other limits in row 2"]);
}
