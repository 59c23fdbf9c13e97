# The folded 16-pole example of Mohan, Singh and Biswas, PIER B 42 (2012), which is given in Ω alone.
# The centre, the bandwidth and the Q are ours.
format: 1
name: folded-16
# Its bands are 3365.61 to 3403.59, 3480.90 to 3520.22, 3600.22 to 3640.90 and 3723.59 to 3765.61 MHz.
center: 3.56 GHz
bandwidth: 400 MHz
unloadedQ: 3000
synthesis:
  method: transform
  bands: [[-1, -0.8], [-0.4, -0.2], [0.2, 0.4], [0.8, 1]]
  prototype: { order: 4, returnLoss: 20, zeros: [-2, 2] }
