/** What the simulator can play, and how it can be reached, by the names that users give them. */
export const MODELS = [
  'pna',
  'old-pna',
  'p5004b',
  'ena',
  'e5062a',
  'fieldfox',
  'hp8753',
  'hp8720',
  'znb',
  'cmt',
  'siglent',
  'librevna',
  'nanovna',
  'nanovna-v2',
  'litevna',
] as const;

export const LINKS = ['socket', 'vxi11', 'hislip', 'prologix'] as const;
