/** What a plot shows. */
export interface Line {
  readonly label: string;
  /** A CSS variable's name, or a colour. */
  readonly colour: string;
  readonly dash?: number[];
  readonly width?: number;
  readonly values: ArrayLike<number | null>;
}

export interface Content {
  readonly x: ArrayLike<number>;
  /** The first is on top, and has the markers. */
  readonly lines: readonly Line[];
  readonly limits?: readonly { from: number; to: number; level: number }[];
  readonly range?: readonly [number, number];
  readonly xUnit: string;
  readonly yUnit: string;
  /** Writes each line's label at its end, where there are too many to tell apart by their look. */
  readonly labelsEnds?: boolean;
  /** Named places on the x axis. */
  readonly flags?: readonly { x: number; label: string }[];
}
