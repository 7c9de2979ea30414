// Reading and writing times needs no browser.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Clock } from "../../src/web/page/clock.js";
import { Scale } from "../../src/web/page/gantt/scale.js";
import { measured, percent } from "../../src/web/page/words.js";

test("lengths are read as people type them, and never guessed", () => {
  const [minutes, hours] = [new Clock({}), new Clock({ time_unit: "hour" })];
  for (const text of ["6:30", "6h30", "6 h 30 min", "6.5h", "6,5 H", "390 min"]) {
    assert.equal(minutes.read(text), 390, text);
    assert.equal(hours.read(text), undefined, text);
  }
  for (const text of ["", "390", "6:75", "-1h", "soon"])
    assert.equal(minutes.read(text), undefined);
  assert.equal(hours.read("120 min"), 2);
  assert.equal(hours.length(1.5), "1 h 30 min");
});

test("moments are on the station's wall clock", () => {
  const night = new Clock({ start: "2027-03-27T22:00:00+01:00", time_zone: "Europe/Berlin" });
  assert.equal(night.moment(7 * 60), "Sun 28 Mar 06:00");
  assert.equal(night.readMoment("2027-03-28T06:00"), 7 * 60);
  assert.equal(night.readMoment("2027-03-28T02:30"), undefined, "the clocks skip it");
  const fixed = new Clock({ start: "2027-01-04T08:00:00-03:30", time_unit: "hour" });
  assert.equal(fixed.moment(17), "Tue 5 Jan 01:00");
  assert.equal(fixed.moment(365 * 24), "Tue 4 Jan ’28 08:00");
  assert.equal(fixed.elapsed("2027-01-04T13:30:00Z"), 2);
});

test("a scale with folded time maps both ways", () => {
  const nights = [0, 100, 200].map((day) => ({ from: day + 30, to: day + 100 }));
  const scale = new Scale({ from: 0, to: 320 }, nights);
  scale.width = 1000;
  for (let time = 0; time <= 320; time += 5) {
    assert.ok(Math.abs(scale.time(scale.x(time)) - time) < 1e-9);
  }
  assert.ok(scale.x(100) - scale.x(30) < scale.x(10));
  assert.ok(Math.abs(scale.x(320) - 1000) < 1e-9);
});

test("rounding hides neither a small risk nor a place within a tight tolerance", () => {
  assert.deepEqual(
    [0, 0.001, 0.999, 1].map((share) => percent(share)),
    ["0%", "<1%", ">99%", "100%"],
  );
  assert.equal(measured(25.40312, { lower: 25.39, upper: 25.41 }), "25.4031");
});
