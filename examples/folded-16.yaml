# The folded 16-pole example of Mohan, Singh and Biswas, PIER B 42 (2012), which is given in Ω alone.
# The centre, the bandwidth and the Q are ours.
format: 1
name: folded-16
center: 3.56 GHz
bandwidth: 400 MHz
unloadedQ: 3000
synthesis:
  method: transform
  bands: [[-1, -0.8], [-0.4, -0.2], [0.2, 0.4], [0.8, 1]]
  prototype: { order: 4, returnLoss: 20, zeros: [-2, 2] }
