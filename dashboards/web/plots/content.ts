/** What a plot shows. */
export interface Line {
  readonly label: string;
  /** A CSS variable's name, or a colour. */
  readonly colour: string;
  readonly dash?: number[];
  readonly width?: number;
  readonly values: ArrayLike<number | null>;
}

export interface LimitLine {
  readonly from: number;
  readonly to: number;
  readonly level: number;
  /** Makes its ends handles. It hears where one of them was dragged to: 0 is `from`, and 1 is `to`. */
  readonly drag?: (end: number, x: number) => void;
}

export interface Content {
  readonly x: ArrayLike<number>;
  /** The first is on top, and has the markers. */
  readonly lines: readonly Line[];
  readonly limits?: readonly LimitLine[];
  readonly range?: readonly [number, number];
  readonly xUnit: string;
  readonly yUnit: string;
  /** Writes each line's label at its end, where there are too many to tell apart by their look. */
  readonly labelsEnds?: boolean;
  /** Named places on the x axis. */
  readonly flags?: readonly { x: number; label: string }[];
}
