# A cavity duplexer. The antenna is the common port S; L1 is the receiver and L2 the transmitter.
format: 1
name: duplexer
unloadedQ: 3000
channels:
  L1: [[1920 MHz, 1980 MHz]]
  L2: [[2110 MHz, 2170 MHz]]
synthesis:
  method: multiplexer
  returnLoss: 23
  channels:
    L1: { order: 4 }
    L2: { order: 4 }
limits:
  returnLoss: 19
  insertionLoss: 1
  rejection:
    - { channel: L1, from: 2110 MHz, to: 2170 MHz, atLeast: 45 }
    - { channel: L2, from: 1920 MHz, to: 1980 MHz, atLeast: 45 }
manufacturing: { resonator: 0.2 MHz, coupling: 0.5 }
knobs:
  r1: { tunes: 1-1, value: 0, unit: turn, min: -4, max: 4 }
  r2: { tunes: 2-2, value: 0, unit: turn, min: -4, max: 4 }
  r3: { tunes: 3-3, value: 0, unit: turn, min: -4, max: 4 }
  r4: { tunes: 4-4, value: 0, unit: turn, min: -4, max: 4 }
  r5: { tunes: 5-5, value: 0, unit: turn, min: -4, max: 4 }
  r6: { tunes: 6-6, value: 0, unit: turn, min: -4, max: 4 }
  r7: { tunes: 7-7, value: 0, unit: turn, min: -4, max: 4 }
  r8: { tunes: 8-8, value: 0, unit: turn, min: -4, max: 4 }
  kS-1: { tunes: S-1, value: 0, unit: turn, min: -4, max: 4 }
  k1-2: { tunes: 1-2, value: 0, unit: turn, min: -4, max: 4 }
  k2-3: { tunes: 2-3, value: 0, unit: turn, min: -4, max: 4 }
  k3-4: { tunes: 3-4, value: 0, unit: turn, min: -4, max: 4 }
  kS-5: { tunes: S-5, value: 0, unit: turn, min: -4, max: 4 }
  k5-6: { tunes: 5-6, value: 0, unit: turn, min: -4, max: 4 }
  k6-7: { tunes: 6-7, value: 0, unit: turn, min: -4, max: 4 }
  k7-8: { tunes: 7-8, value: 0, unit: turn, min: -4, max: 4 }
