# The triple-band filter of Mohan, Singh and Biswas, PIER B 42 (2012), as a specification and a substrate.
# To draw it: gaptune layout triple-band-spec --files triple-band
format: 1
name: triple-band-spec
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
limits: { returnLoss: 16 }
board:
  substrate: { permittivity: 2.2, height: 0.787 }
  copper: 0.017
