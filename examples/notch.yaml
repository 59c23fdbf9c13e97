# Cavities on a through line, which keep a transmitter at 435 MHz from a receiver nearby.
format: 1
name: notch
center: 435 MHz
bandwidth: 4 MHz
unloadedQ: 3000
bands: [[427 MHz, 432.4 MHz], [437.6 MHz, 443 MHz]]
synthesis: { method: notch, stopband: [434.7 MHz, 435.3 MHz], depth: 55, returnLoss: 22 }
limits: { returnLoss: 18 }
manufacturing: { resonator: 20 kHz, coupling: 1 }
knobs:
  r1: { tunes: 1-1, value: 0, unit: turn, min: -4, max: 4 }
  r2: { tunes: 2-2, value: 0, unit: turn, min: -4, max: 4 }
  r3: { tunes: 3-3, value: 0, unit: turn, min: -4, max: 4 }
  r4: { tunes: 4-4, value: 0, unit: turn, min: -4, max: 4 }
