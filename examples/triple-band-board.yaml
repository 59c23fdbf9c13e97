# The triple-band filter of Mohan, Singh and Biswas, PIER B 42 (2012), drawn by `gaptune layout`.
# A scalpel widens a gap, and copper tape narrows it. Spacings and taps wait for the next board.
format: 1
name: triple-band-board
# Its bands are 3365.61 to 3438.16, 3520.22 to 3600.22 and 3686.16 to 3765.61 MHz.
center: 3.56 GHz
bandwidth: 400 MHz
unloadedQ: 240
synthesis:
  method: equiripple
  bands: [[-1, -0.62], [-0.2, 0.2], [0.62, 1]]
  orders: [4, 4, 4]
  returnLoss: 20
  zeros: [-0.4244, -0.339, 0.339, 0.4244]
  topology: { quadruplets: [4, 8] }
# The matrix that the board was drawn for. It is the target; `gaptune synth` computes its own from the above.
couplings:
  S-1: 0.8576
  1-2: 0.7801
  2-3: 0.5738
  3-4: 0.4987
  4-5: 0.4695
  4-7: -0.4016
  5-6: 0.3449
  6-7: 0.1516
  7-8: 0.6727
  8-9: 0.2166
  8-11: -0.4253
  9-10: 0.2548
  10-11: 0.3851
  11-12: 0.7801
  12-L: 0.8576
limits: { returnLoss: 16 }
board:
  substrate: { permittivity: 2.2, height: 0.787 }
  side: 9.72
  line: 1.18
  feed: { width: 2.43, length: 5 }
  loops:
    - { x: 0, y: 0, facing: bottom, gap: 1.891 }
    - { x: 10.251, y: 0, facing: top, gap: 1.343 }
    - { x: 10.251, y: -10.417, facing: bottom, gap: 1.444 }
    - { x: 20.801, y: -10.417, facing: top, gap: 1.561 }
    - { x: 20.737, y: -21.047, facing: bottom, gap: 1.458 }
    - { x: 31.637, y: -21.423, facing: top, gap: 1.565 }
    - { x: 31.573, y: -10.04, facing: bottom, gap: 1.566 }
    - { x: 41.887, y: -10.04, facing: top, gap: 1.622 }
    - { x: 41.623, y: 1.017, facing: bottom, gap: 1.665 }
    - { x: 52.84, y: 0.905, facing: top, gap: 1.357 }
    - { x: 52.577, y: -9.928, facing: bottom, gap: 1.387 }
    - { x: 62.845, y: -9.928, facing: top, gap: 1.95 }
  taps: [-2.946, -2.894]
