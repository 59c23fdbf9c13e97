/**
 * The eight dot products of two columns with four, in WebAssembly SIMD. It is one short loop, so it is assembled here
 * and needs no tool in the build.
 */
import { range } from './arrays.js';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

export interface TileKernel {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  /**
   * All in bytes: where the two columns start, where the four do, the distance between columns, and their length, a
   * multiple of 16. Product (i, j) is left at the start of memory as the two doubles from 2·(4i + j), to be added.
   */
  readonly tile: (two: number, four: number, stride: number, length: number) => void;
}

/** LEB128, for the small numbers that occur here. */
const unsigned = (value: number): number[] => (value < 128 ? [value] : [128 + (value % 128), ...unsigned(value >> 7)]);
const sized = (bytes: readonly number[]): number[] => [...unsigned(bytes.length), ...bytes];
const section = (id: number, ...items: number[][]): number[] => [id, ...sized([items.length, ...items.flat()])];
const name = (text: string): number[] => sized([...text].map((letter) => letter.charCodeAt(0)));

const [I32, V128] = [0x7f, 0x7b];
const get = (local: number): number[] => [0x20, local];
const set = (local: number): number[] => [0x21, local];
/** Below 64. */
const constant = (value: number): number[] => [0x41, value];
const [I32_ADD, I32_LESS, LOOP, REPEAT_IF, END] = [[0x6a], [0x49], [0x03, 0x40], [0x0d, 0], [0x0b]];
const [LOAD, MULTIPLY, ADD] = [
  [0xfd, 0x00, 3, 0],
  [0xfd, 0xf2, 0x01],
  [0xfd, 0xf0, 0x01],
];
const store = (offset: number): number[] => [0xfd, 0x0b, 3, offset];

function assemble(): Uint8Array {
  // The locals: four parameters, four more column addresses, the offset in the columns, three operands, eight sums.
  const [two, four, stride, length, offset, operand] = [0, 1, 2, 3, 8, 11];
  const [twoColumns, fourColumns, pair] = [
    [two, 4],
    [four, 5, 6, 7],
    [9, 10],
  ];
  const sumOf = (i: number, j: number): number => 12 + 4 * i + j;
  const addresses = (columns: number[]): number[][] =>
    columns.slice(1).flatMap((column, k) => [get(columns[k]), get(stride), I32_ADD, set(column)]);
  const load = (column: number, into: number): number[][] => [get(column), get(offset), I32_ADD, LOAD, set(into)];
  const code = [
    ...addresses(twoColumns),
    ...addresses(fourColumns),
    LOOP,
    ...twoColumns.flatMap((column, i) => load(column, pair[i])),
    ...fourColumns.flatMap((column, j) => [
      ...load(column, operand),
      ...pair.flatMap((value, i) => [get(sumOf(i, j)), get(value), get(operand), MULTIPLY, ADD, set(sumOf(i, j))]),
    ]),
    ...[get(offset), constant(16), I32_ADD, set(offset), get(offset), get(length), I32_LESS, REPEAT_IF],
    END,
    ...range(0, 8).flatMap((k) => [constant(0), get(sumOf(0, k)), store(16 * k)]),
    END,
  ];
  return Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, [0x60, ...sized([I32, I32, I32, I32]), 0]),
    ...section(3, [0]),
    ...section(5, [0, 2]),
    ...section(7, [...name('tile'), 0, 0], [...name('memory'), 2, 0]),
    ...section(10, sized([2, 5, I32, 11, V128, ...code.flat()])),
  ]);
}

export function loadTileKernel(): TileKernel {
  return new WebAssembly.Instance(new WebAssembly.Module(assemble())).exports as TileKernel;
}
