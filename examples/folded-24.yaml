# The folded 24-pole example of Mohan, Singh and Biswas, PIER B 42 (2012), which is given in Ω alone.
# The centre, the bandwidth and the Q are ours.
format: 1
name: folded-24
# Its bands are 3365.61 to 3389.30, 3437.19 to 3461.40, 3510.35 to 3535.09, 3585.09 to 3610.35, 3661.40 to 3687.19 and
# 3739.30 to 3765.61 MHz.
center: 3.56 GHz
bandwidth: 400 MHz
unloadedQ: 3000
synthesis:
  method: transform
  bands: [[-1, -0.875], [-0.625, -0.5], [-0.25, -0.125], [0.125, 0.25], [0.5, 0.625], [0.875, 1]]
  prototype: { order: 4, returnLoss: 20, zeros: [-2, 2] }
