// A station on two shifts that has only one shortest plan, so that tests can name its times.
//
//   join   E Mon 06–14, L Mon 14–22, E Tue 06–10, two hours after it is due
//   close  E Tue 10–14
//   seal   S Mon 06–16, the last two hours as overtime
//   cure   Mon 16 to Tue 08, through the night and within half an hour of seal
//   scan   Tue 08–14

const WEEK = ["mon", "tue", "wed", "thu", "fri"];
const calendar = (id, days, from, to) => ({ id, shifts: [{ days, from, to }] });
const fitter = [{ skill: "fitter" }];

export const TWO_SHIFTS = {
  name: "Two shifts",
  start: "2027-03-01T06:00:00+01:00",
  time_zone: "Europe/Berlin",
  continuity: "hand_over",
  calendar: "plant",
  calendars: [
    {
      ...calendar("plant", WEEK, "06:00", "22:00"),
      exceptions: [{ from: "2027-03-06", shifts: [{ from: "08:00", to: "12:00" }] }],
    },
    calendar("early", WEEK, "06:00", "14:00"),
    calendar("late", WEEK, "14:00", "22:00"),
    calendar("always", [...WEEK, "sat", "sun"], "00:00", "00:00"),
    calendar("x-ray", ["tue", "thu"], "08:00", "16:00"),
    { id: "turns", rotation: { start: "2027-03-01", days: 7, calendars: ["early", "late", null] } },
  ],
  resources: [{ id: "jig" }, { id: "booth", calendar: "x-ray" }],
  workers: [
    { id: "E", name: "Early <b>1</b>", skills: { fitter: 2 }, calendar: "early" },
    { id: "L", name: "Late 1", skills: { fitter: 2 }, calendar: "late" },
    { id: "S", skills: { sealer: 1 }, calendar: "turns", overtime: [{ from: 480, to: 600 }] },
  ],
  operations: [
    { id: "join", duration: 1200, crew: fitter, resources: { jig: 1 }, due: 1560 },
    { id: "close", duration: 240, crew: fitter, predecessors: ["join"], due: 1980 },
    { id: "seal", duration: 600, crew: [{ skill: "sealer" }], continuity: "same_crew" },
    { id: "cure", duration: 960, calendar: "always", predecessors: [{ id: "seal", max_lag: 30 }] },
    { id: "scan", duration: 360, resources: { booth: 1 }, predecessors: ["cure"] },
  ],
};
