/**
 * The inner loops, in AssemblyScript with SIMD. Every `usize` is an address or a distance in bytes, and a `v128` holds
 * two doubles. src/numeric/kernel.ts gives their types to the rest.
 */
export { addGram, dot, putAllProducts, putPickedProducts, putProducts } from './products';
export { factorSymmetric, solveFactored } from './symmetric';
export { differentiate, solveNetwork } from './network';
export { addMismatch, putPhasors, putResidual } from './feeds';
export { addScaled, putScaled } from './columns';
