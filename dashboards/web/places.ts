/** The page's views, along the job. Each step's first view is its own. */
export const STEPS = {
  Design: {
    design: 'Specification',
    couplings: 'Couplings',
    knobs: 'Knobs',
    limits: 'Limits & sweep',
    board: 'Board',
    file: 'File',
    identify: 'From a sweep',
  },
  Connect: { setup: 'Source', calibrate: 'Calibrate' },
  Tune: {
    tune: 'Moves',
    traces: 'Delay & Smith',
    time: 'Time domain',
    matrix: 'Matrix & Q',
    timeline: 'Timeline',
    ness: 'Ness',
  },
  Verify: { verify: 'Verdict', production: 'Production', next: 'Next board' },
} as const;

export type Place = 'start' | { [step in keyof typeof STEPS]: keyof (typeof STEPS)[step] }[keyof typeof STEPS];

export const goTo = (place: Place): void => void (location.hash = place);
