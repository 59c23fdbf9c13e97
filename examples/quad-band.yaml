# The fabricated quad-band filter of Mohan, Singh and Biswas, PIER B 42 (2012): sixteen open loops.
format: 1
name: quad-band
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
# The matrix that the board was drawn for. It is the target; `gaptune synth` computes its own from the above.
couplings:
  S-1: 0.7376
  1-2: 0.7037
  2-3: 0.4666
  2-5: -0.3654
  3-4: 0.4999
  4-5: 0.2837
  5-6: 0.7094
  6-7: 0.4013
  7-8: 0.1213
  7-10: -0.4378
  8-9: 0.4307
  9-10: 0.5101
  10-11: 0.4847
  11-12: -0.4858
  12-13: 0.2272
  12-15: 0.4741
  13-14: 0.1918
  14-15: 0.3556
  15-16: -0.7037
  16-L: 0.7376
layout: { side: 9.71, line: 1.2 }
manufacturing: { etch: 0.002, dimension: 0.004, shift: 0.5 MHz }
# The curves come from openEMS runs of this loop on 0.787 mm of permittivity 2.2. Each spacing has the one that suits its k best.
knobs:
  g1:
    {
      tunes: 1-1,
      value: 1.38,
      unit: mm,
      min: 0.5,
      max: 3,
      curve: &gap [[1.0, 3500.93 MHz], [1.3, 3539.34 MHz], [1.56, 3570.67 MHz], [1.9, 3610.4 MHz], [2.2, 3645.01 MHz]],
    }
  g2: { tunes: 2-2, value: 1.73, unit: mm, min: 0.5, max: 3, curve: *gap }
  g3: { tunes: 3-3, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g4: { tunes: 4-4, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g5: { tunes: 5-5, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g6: { tunes: 6-6, value: 1.91, unit: mm, min: 0.5, max: 3, curve: *gap }
  g7: { tunes: 7-7, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g8: { tunes: 8-8, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g9: { tunes: 9-9, value: 1.39, unit: mm, min: 0.5, max: 3, curve: *gap }
  g10: { tunes: 10-10, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g11: { tunes: 11-11, value: 1.55, unit: mm, min: 0.5, max: 3, curve: *gap }
  g12: { tunes: 12-12, value: 1.73, unit: mm, min: 0.5, max: 3, curve: *gap }
  g13: { tunes: 13-13, value: 1.74, unit: mm, min: 0.5, max: 3, curve: *gap }
  g14: { tunes: 14-14, value: 1.39, unit: mm, min: 0.5, max: 3, curve: *gap }
  g15: { tunes: 15-15, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g16: { tunes: 16-16, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  s1-2:
    {
      tunes: 1-2,
      value: 0.35,
      unit: mm,
      min: 0.1,
      max: 3,
      curve: &magnetic [[0.35, 0.09795], [0.6, 0.07277], [1.0, 0.04859], [1.5, 0.0316], [2.1, 0.0203]],
    }
  s2-3: { tunes: 2-3, value: 0.89, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s3-4: { tunes: 3-4, value: 0.86, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s4-5: { tunes: 4-5, value: 1.74, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s5-6: { tunes: 5-6, value: 0.52, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s6-7: { tunes: 6-7, value: 1.21, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s7-8:
    {
      tunes: 7-8,
      value: 1.73,
      unit: mm,
      min: 0.1,
      max: 3,
      curve: &electric [[0.35, 0.1006], [0.6, 0.06587], [1.0, 0.03737], [1.5, 0.02044], [2.1, 0.01102]],
    }
  s8-9: { tunes: 8-9, value: 1.04, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s9-10: { tunes: 9-10, value: 1.22, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s10-11: { tunes: 10-11, value: 0.87, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s11-12: { tunes: 11-12, value: 0.69, unit: mm, min: 0.1, max: 3, curve: *electric }
  s12-13: { tunes: 12-13, value: 1.22, unit: mm, min: 0.1, max: 3, curve: *electric }
  s13-14: { tunes: 13-14, value: 1.56, unit: mm, min: 0.1, max: 3, curve: *electric }
  s14-15: { tunes: 14-15, value: 0.87, unit: mm, min: 0.1, max: 3, curve: *electric }
  s15-16: { tunes: 15-16, value: 0.52, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s2-5: { tunes: 2-5, value: 1.39, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s7-10: { tunes: 7-10, value: 0.69, unit: mm, min: 0.1, max: 3, curve: *electric }
  s12-15: { tunes: 12-15, value: 0.52, unit: mm, min: 0.1, max: 3, curve: *electric }
