# The folded 12-pole example of Mohan, Singh and Biswas, PIER B 42 (2012), which is given in Ω alone.
# The centre, the bandwidth and the Q are ours.
format: 1
name: folded-12
# Its bands are 3365.61 to 3438.16, 3520.22 to 3600.22 and 3686.16 to 3765.61 MHz.
center: 3.56 GHz
bandwidth: 400 MHz
unloadedQ: 3000
synthesis:
  method: transform
  bands: [[-1, -0.62], [-0.2, 0.2], [0.62, 1]]
  prototype: { order: 4, returnLoss: 20, zeros: [-2, 2] }
