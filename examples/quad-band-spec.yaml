# The quad-band filter of Mohan, Singh and Biswas, PIER B 42 (2012), as a specification and a substrate.
# To draw it: gaptune layout quad-band-spec --files quad-band
format: 1
name: quad-band-spec
# Its bands are 3365.61 to 3403.59, 3480.90 to 3520.22, 3600.22 to 3640.90 and 3723.59 to 3765.61 MHz.
center: 3.56 GHz
bandwidth: 400 MHz
unloadedQ: 240
synthesis:
  method: equiripple
  bands: [[-1, -0.8], [-0.4, -0.2], [0.2, 0.4], [0.8, 1]]
  orders: [4, 4, 4, 4]
  returnLoss: 20
  zeros: [-0.6565, -0.4964, -0.064, 0.064, 0.4964, 0.6565]
  topology: { quadruplets: [2, 7, 12] }
# The loss rounds the outer edges of these narrow bands, which leaves the target itself 13.9 dB there.
limits: { returnLoss: 12 }
board:
  substrate: { permittivity: 2.2, height: 0.787 }
  copper: 0.017
