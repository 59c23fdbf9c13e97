/** The SCPI dialects that have a driver, by the names that users give them. */
export const DIALECTS = ['pna', 'ena', 'znb', 'cmt'] as const;
export type Dialect = (typeof DIALECTS)[number];
