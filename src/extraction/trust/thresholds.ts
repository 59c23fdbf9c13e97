/** Every threshold of trust, with its reason. Sizes of residuals are rms of complex S; those of entries are in M. */
export const TRUST = {
  // The sweep, before any fit.
  /** Power out over power in. A fair calibration errs by a few per cent. */
  mostPower: 1.1,
  /** In Ω. A band's last ripple may lie outside the sweep, but no more. */
  mostUncovered: 0.05,
  /** Any resonance within the sweep moves some magnitude by more than this. */
  leastVariation: 0.1,
  /** |S21|. A through line is above it even behind 10 dB of attenuators, and |S11| is below the second. */
  leastThrough: 0.2,
  mostThroughReflection: 0.3,
  /** In Ω past the bands. A filter of low order may pass nearly everything within this. */
  leastSkirt: 0.3,
  /** An S21 that is nowhere this many times its noise has no phase to speak of. */
  leastOverNoise: 10,
  /** |S21|, −30 dB. Open cables pass less than this. */
  mostOpenTransmission: 0.03,

  // Parasitics.
  /** Past this fractional bandwidth, real filters have parasitics that matter. */
  wideFraction: 0.05,
  /** No calibration or field solver is good to −86 dB. Parasitics that explained less would only cancel each other. */
  negligibleRms: 5e-5,
  /** −66 dB. Parasitics can take up a model error of this size wholly. */
  hiddenModelError: 0.0005,
  /** −40 dB moves a return loss of 20 dB by under 1 dB. A narrower filter that fits this well keeps its bare matrix. */
  harmlessModelError: 0.01,
  /** Unless its parasitics bring the residual down to this many times the noise. */
  explainedNoises: 1.5,
  /** The cost of the parasitics, beyond three for each number in them. Larger ones stand in for a wrong matrix. */
  mostParasiticCost: 40,
  /** Unless the couplings are within this share of the design's, rms, as a wrong matrix's seldom are. Then it may be this many times as much. */
  fairCouplingError: 0.1,
  mostStrain: 5,
  /** A coupling that the design does not name is worth a remark above this, where it begins to show in the return loss. */
  leastOddCrossing: 0.01,

  // Solutions.
  /** Fits whose costs, which count as a χ² does, differ by less than this fit equally well. */
  equalCost: 20,
  /** −60 dB. If the model misses anything of a filter, it may miss this much, and a wrong matrix may take that up. */
  leastModelError: 0.001,
  /** Entries that differ by less than this are the same to any knob. */
  leastDifference: 0.002,
  /** A rival is implausible once it is this many nats less likely, about 1 in 10,000. */
  implausibleNats: 9,

  // The wrong way round.
  /** A design that is its own mirror image to within this has no wrong way. */
  symmetricWithin: 0.01,
  /** Couplings that are within this share of the design's, rms, are those of the design. */
  reversedCouplingError: 0.05,
  /** Turned round, the filter's residual or the error of its couplings has to be smaller by this factor. */
  reversedErrorRatio: 2.5,
  /** Or by this one, if its couplings are not the design's either: triplets resemble their mirror images. */
  plainErrorRatio: 4,
  /** And it has to be 100,000 times as likely. */
  reversedNats: 12,
  /** Couplings that are off by more than this share even then leave the cause open. A unit before tuning has about half of it. */
  turnedCouplingError: 0.2,

  // The fit.
  /** Beyond this the fit cannot foretell a return loss of 20 dB to within 3 dB, whatever the matrix. */
  mostModelError: 0.04,
  /** Few real filters leave more than this, so it is worth a remark. Unless a free model confirms the matrix, it may be a wrong minimum. */
  usualModelError: 0.015,
  /** A search that ran out of its budget, or ended far from the design, may have left a wrong minimum that fits no worse than this. */
  unfinishedModelError: 0.005,
  /**
   * An inner resonator that is this uncertain, with the parasitics held, hardly shows in the fit. If that also leaves the
   * second figure beside the noise, what it leaves is most likely the resonator's own mode.
   */
  hiddenSigma: 0.04,
  hidingModelError: 0.003,
  /** Noise above −46 dB hides weak modes from the free model, so a search that it does not confirm is unfinished too. */
  blindingNoise: 0.005,
  /**
   * Fitted to the passbands alone, no entry may move by more than this: 6 % of the bandwidth for a resonator. Advice
   * that depends so much on which points are fitted rests on the model's error.
   */
  mostSpanShift: 0.12,
  /** In nepers, 0.4 dB. A feed line with more gain than this is no error of a fair calibration. */
  mostFeedGain: 0.05,
  /** A few uncertain entries are shown as such. A fit is useless if most are uncertain, or if any is unknown. */
  mostTypicalSigma: 0.06,
  mostSigma: 0.35,
  /** Half the bandwidth. A fit with model error, whose parasitics can carry an entry this far, has run away. */
  mostValleySigma: 1,
  /** In Ω. A sweep that ends nearer than this to the centre shows too little of the skirts. */
  shortSpan: 1.4,
  /** No workshop misses its couplings by this share, rms. */
  mostCouplingError: 0.4,
  /** A coupling above the first figure that has less than the second's share of itself is broken. */
  mainCoupling: 0.3,
  brokenShare: 0.15,
  /** δ. A resonator that is this lossy, and this many times as lossy as designed, is hardly one. */
  mostLoss: 0.5,
  mostLossRatio: 8,
  /** S21 and S12 of a fair calibration agree within this, beside the noise. */
  mostNonReciprocity: 0.02,
} as const;
