# A receive filter as a customer asks for it. Synthesis chooses the order, the zeros and the ripple.
format: 1
name: receive-mask
bands: [[1710 MHz, 1785 MHz]]
unloadedQ: 3000
synthesis: { method: mask, mostZeros: 2 }
limits:
  returnLoss: 20
  insertionLoss: 1.2
  rejection:
    - { from: 1560 MHz, to: 1660 MHz, atLeast: 35 }
    - { from: 1805 MHz, to: 1880 MHz, atLeast: 60 }
temperature: { from: -30, to: 70, ppmPerDegree: -18 }
