// The API's types come from openapi/openapi.json, so the checker holds the page to the contract.
import type { components } from "#openapi";
import type { Clock } from "./clock.js";

export type Api = components["schemas"];

export type Child = Node | string | number | false | null | undefined | Child[];

/** What a view is given. `signal` fires when the reader leaves it. */
export interface Visit {
  query: URLSearchParams;
  signal: AbortSignal;
}

export interface StationVisit extends Visit {
  project: Api["Project"];
}

export interface PlanVisit extends StationVisit {
  baseline: Baseline;
  plans: Api["ResultSummary"][];
}

/** A plan, joined with the revision of the station that it was made for. */
export interface Baseline {
  plan: Api["StoredPlan"];
  /** That of a line has the operations of every aircraft. */
  station: Api["StationDocument"];
  clock: Clock;
  /** In the order of their planned starts. */
  operations: Map<string, Operation>;
  workerName(id: string): string;
}

export interface Operation {
  id: string;
  /** The id and the name. */
  title: string;
  planned: Api["PlannedOperation"];
  stated: Api["OperationDocument"];
  /** At least one, also where it does not change hands. */
  stints: Api["Stint"][];
  predecessors: Api["LinkDocument"][];
  /** Here a link's `id` is the successor's. */
  successors: Api["LinkDocument"][];
}

/** A stint as a worker has it, with those on both sides of it. */
export interface Duty {
  operation: Operation;
  stint: Api["Stint"];
  before?: Api["Stint"];
  after?: Api["Stint"];
}

/** One characteristic of one operation, as a result has it. */
export type Output<Characteristic = Api["CharacteristicReport"]> = Characteristic & {
  operation: string;
  /** The operation's id and name. */
  title: string;
  /** The characteristic's name and unit. */
  label: string;
  pass_fail: boolean;
};

/** A half-open span of time. */
export type Span = Api["Interval"];

/** A line of the Gantt chart. */
export interface Row {
  label: string;
  note: string;
  /** It belongs to the row above, as the further lanes of a resource do. */
  continues?: boolean;
  /** In order, and not overlapping. */
  bars: Bar[];
  /** The times in which its worker, resource or operation does not work. */
  closed: Span[];
  overtime?: Span[];
  /** Absences or outages. */
  away?: (Span & { label: string })[];
  /** Of a row that is one operation's. */
  own?: { crews: string; lateness: string; windows: Span[] };
}

/** An operation, or one stint of it. */
export interface Bar extends Span {
  operation: Operation;
  stage?: Api["Status"] | "paused" | null;
  /** Each has a label of its own, and the stretches in which it advances. */
  parts: { label: string; pieces: Span[] }[];
  /** When it changes hands. */
  handOvers: number[];
  bufferEnd: number;
}

/** A moment that is flagged across the Gantt chart. */
export interface Mark {
  kind: "now" | "p80" | "deadline";
  label: string;
  time: number;
}
