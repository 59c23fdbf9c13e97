# A cavity filter whose screws have no curves: gaptune probes them, and learns their pitch and their sense.
format: 1
name: cavity-8
# Its band is 1920.23 to 1980.23 MHz.
center: 1.95 GHz
bandwidth: 60 MHz
unloadedQ: 3000
synthesis:
  method: equiripple
  bands: [[-1, 1]]
  orders: [8]
  returnLoss: 22
  zeros: [-1.4, 1.4]
limits:
  returnLoss: 20
  insertionLoss: 2
  rejection:
    - { from: 1.87 GHz, to: 1.905 GHz, atLeast: 45 }
    - { from: 1.995 GHz, to: 2.03 GHz, atLeast: 45 }
manufacturing: { resonator: 0.1 MHz, coupling: 0.3 }
knobs:
  r1: { tunes: 1-1, value: 0, unit: turn, min: -4, max: 4 }
  r2: { tunes: 2-2, value: 0, unit: turn, min: -4, max: 4 }
  r3: { tunes: 3-3, value: 0, unit: turn, min: -4, max: 4 }
  r4: { tunes: 4-4, value: 0, unit: turn, min: -4, max: 4 }
  r5: { tunes: 5-5, value: 0, unit: turn, min: -4, max: 4 }
  r6: { tunes: 6-6, value: 0, unit: turn, min: -4, max: 4 }
  r7: { tunes: 7-7, value: 0, unit: turn, min: -4, max: 4 }
  r8: { tunes: 8-8, value: 0, unit: turn, min: -4, max: 4 }
  k1-2: { tunes: 1-2, value: 0, unit: turn, min: -4, max: 4 }
  k2-3: { tunes: 2-3, value: 0, unit: turn, min: -4, max: 4 }
  k3-4: { tunes: 3-4, value: 0, unit: turn, min: -4, max: 4 }
  k4-5: { tunes: 4-5, value: 0, unit: turn, min: -4, max: 4 }
  k5-6: { tunes: 5-6, value: 0, unit: turn, min: -4, max: 4 }
  k6-7: { tunes: 6-7, value: 0, unit: turn, min: -4, max: 4 }
  k7-8: { tunes: 7-8, value: 0, unit: turn, min: -4, max: 4 }
