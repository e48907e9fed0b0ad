// What the server sends. Each type is named for the Rust that writes it.

type Json = null | boolean | number | string | Json[] | Entries;
type Entries = { [name: string]: Json };
/** The names and indices that lead to a key. */
type Path = (string | number)[];

/** One key of `Deal::schema`. */
interface Key {
  description?: string;
  default?: Json;
  anyOf?: Key[];
  enum?: string[];
  type?: string | string[];
  minimum?: number;
  maximum?: number;
  properties?: Record<string, Key>;
  required?: string[];
  items?: Key;
  "x-kind"?: string;
  "x-unit"?: string;
  "x-group"?: string;
  "x-groups"?: string[];
  "x-displaces"?: string[];
}

interface Table {
  title: string;
  alignment: string;
  headings: string[];
  rows: string[][];
}

interface Axis {
  label: string;
  kind: "linear" | "log" | "date";
  range: [number, number];
  names: string[];
}

interface Series {
  label: string;
  shape: "area" | "guide" | "line" | "bar" | "beads" | "points";
  index: number;
  colour: string;
  width: number;
  dashes: string;
  fill: { ground: string; lines: string; degrees: number[] } | null;
  x: (number | null)[];
  y: (number | null)[];
}

interface Chart {
  title: string;
  note: string;
  breadth: number;
  x: Axis;
  y: Axis;
  series: Series[];
}

interface Relief {
  labels: [string, string, string];
  x: number[];
  y: number[];
  z: number[][];
  marked: { at: [number, number, number]; label: string };
}

interface Figure {
  title: string;
  subtitle: string;
  charts: Chart[];
  relief: Relief | null;
}

interface Panel {
  figure?: Figure | null;
  table: Table | null;
  notes: string[];
}

interface Priced {
  headline: string[][];
  sections: Table[];
  warnings: { message: string }[];
}

interface Model {
  name: string;
  title: string;
  summary: string;
  schema: Key;
  input: Entries;
}

interface Start {
  schema: Key;
  examples: { name: string; summary: string; text: string }[];
  views: string[];
  scenarios: string;
  implied: string[];
  models: Model[];
}

/** The result of each task. */
interface Results {
  start: Start;
  open: Entries;
  save: string;
  price: Priced;
  greeks: Priced;
  view: Panel;
  implied: { answer: string[]; deal: Entries };
  report: string;
  model: Panel;
  book: Panel & { workbook: string };
  "book-with-greeks": Results["book"];
}
