/** The dialects that have a driver, by the names that users give them. */
export const DIALECTS = ['pna', 'ena', 'znb', 'cmt', 'fieldfox', 'siglent', 'librevna', 'hp8753'] as const;
export type Dialect = (typeof DIALECTS)[number];
