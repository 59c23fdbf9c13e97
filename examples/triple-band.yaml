# The fabricated triple-band filter of Mohan, Singh and Biswas, PIER B 42 (2012): twelve open loops.
format: 1
name: triple-band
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
layout: { side: 9.71, line: 1.2 }
manufacturing: { etch: 0.002, dimension: 0.004, shift: 0.5 MHz }
# The curves come from openEMS runs of this loop on 0.787 mm of permittivity 2.2. Each spacing has the one that suits its k best.
knobs:
  g1:
    {
      tunes: 1-1,
      value: 1.58,
      unit: mm,
      min: 0.5,
      max: 3,
      curve: &gap [[1.0, 3500.93 MHz], [1.3, 3539.34 MHz], [1.56, 3570.67 MHz], [1.9, 3610.4 MHz], [2.2, 3645.01 MHz]],
    }
  g2: { tunes: 2-2, value: 1.72, unit: mm, min: 0.5, max: 3, curve: *gap }
  g3: { tunes: 3-3, value: 1.42, unit: mm, min: 0.5, max: 3, curve: *gap }
  g4: { tunes: 4-4, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g5: { tunes: 5-5, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g6: { tunes: 6-6, value: 1.6, unit: mm, min: 0.5, max: 3, curve: *gap }
  g7: { tunes: 7-7, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g8: { tunes: 8-8, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g9: { tunes: 9-9, value: 1.54, unit: mm, min: 0.5, max: 3, curve: *gap }
  g10: { tunes: 10-10, value: 1.56, unit: mm, min: 0.5, max: 3, curve: *gap }
  g11: { tunes: 11-11, value: 1.72, unit: mm, min: 0.5, max: 3, curve: *gap }
  g12: { tunes: 12-12, value: 1.58, unit: mm, min: 0.5, max: 3, curve: *gap }
  s1-2:
    {
      tunes: 1-2,
      value: 0.37,
      unit: mm,
      min: 0.1,
      max: 3,
      curve: &magnetic [[0.35, 0.09795], [0.6, 0.07277], [1.0, 0.04859], [1.5, 0.0316], [2.1, 0.0203]],
    }
  s2-3: { tunes: 2-3, value: 0.7, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s3-4:
    {
      tunes: 3-4,
      value: 0.71,
      unit: mm,
      min: 0.1,
      max: 3,
      curve: &electric [[0.35, 0.1006], [0.6, 0.06587], [1.0, 0.03737], [1.5, 0.02044], [2.1, 0.01102]],
    }
  s4-5: { tunes: 4-5, value: 1.03, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s5-6: { tunes: 5-6, value: 0.9, unit: mm, min: 0.1, max: 3, curve: *electric }
  s6-7:
    {
      tunes: 6-7,
      value: 2.08,
      unit: mm,
      min: 0.1,
      max: 3,
      curve: &mixed [[0.35, 0.10785], [0.6, 0.07664], [1.0, 0.04835], [1.5, 0.02972], [2.1, 0.01813]],
    }
  s7-8: { tunes: 7-8, value: 0.45, unit: mm, min: 0.1, max: 3, curve: *electric }
  s8-9: { tunes: 8-9, value: 1.38, unit: mm, min: 0.1, max: 3, curve: *electric }
  s9-10: { tunes: 9-10, value: 1.15, unit: mm, min: 0.1, max: 3, curve: *electric }
  s10-11: { tunes: 10-11, value: 1.38, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s11-12: { tunes: 11-12, value: 0.37, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s4-7: { tunes: 4-7, value: 1.1, unit: mm, min: 0.1, max: 3, curve: *magnetic }
  s8-11: { tunes: 8-11, value: 1.01, unit: mm, min: 0.1, max: 3, curve: *mixed }
