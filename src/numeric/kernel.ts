/** Loads the WebAssembly that the build makes of the folder `kernel`, where each function is described. */
import { KERNEL_BASE64 } from './kernel.generated.js';

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

/** In bytes from the start of the kernel's memory. */
type Address = number;

export interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  readonly dot: (a: Address, b: Address, length: number) => number;
  readonly putScaled: (
    column: Address,
    count: number,
    source: Address,
    apart: number,
    real: number,
    imaginary: number,
    x: Address,
    power: number,
  ) => void;
  readonly addScaled: (column: Address, count: number, source: Address, factor: number) => void;
  readonly addGram: (gram: Address, width: number, columns: Address, stride: number, length: number) => void;
  readonly putProducts: (products: Address, width: number, columns: Address, two: Address, length: number) => void;
  readonly putAllProducts: (
    out: Address,
    left: Address,
    height: number,
    right: Address,
    width: number,
    length: number,
  ) => void;
  readonly putPickedProducts: (
    out: Address,
    count: number,
    picks: Address,
    x: Address,
    y: Address,
    length: number,
  ) => void;
  readonly factorSymmetric: (matrix: Address, size: number) => void;
  readonly solveFactored: (matrix: Address, size: number, x: Address) => void;
  readonly solveNetwork: (
    plan: Address,
    constants: Address,
    omega: Address,
    count: number,
    slots: Address,
    fields: Address,
    traces: Address,
  ) => void;
  readonly putPhasors: (slot: Address, x: Address, count: number, phase: number, slope: number, curve: number) => void;
  readonly putResidual: (
    column: Address,
    count: number,
    level: number,
    model: Address,
    measured: Address,
    turn: Address,
  ) => void;
  readonly addMismatch: (
    plan: Address,
    port: number,
    real: number,
    imaginary: number,
    turn: Address,
    count: number,
    fields: Address,
    traces: Address,
    spare: Address,
  ) => void;
  readonly differentiate: (
    u: Address,
    v: Address,
    i: number,
    j: number,
    gain: number,
    share: number,
    omega: Address,
    count: number,
    column: Address,
  ) => void;
}

const PAGE_BYTES = 65_536;

const compiled = new WebAssembly.Module(Uint8Array.from(atob(KERNEL_BASE64), (letter) => letter.charCodeAt(0)));

/** Each has a memory of its own. */
export function newKernel(): Kernel {
  return new WebAssembly.Instance(compiled).exports as Kernel;
}

/** All of a kernel's memory, grown to hold `length` doubles. Growing it ends every earlier view. */
export function withRoom({ memory }: Kernel, length: number): Float64Array {
  const lacking = 8 * length - memory.buffer.byteLength;
  if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE_BYTES));
  return new Float64Array(memory.buffer);
}
