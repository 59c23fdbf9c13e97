import type { Family } from '../project/family.js';
import type { UnitRecord } from '../project/unit-events.js';

/** Which sweep the next board would be worked out from, in words, or why there is none to use. */
export function asMadeOf(
  family: Family,
  { asMade, serial }: UnitRecord,
): { sweep: string | null; fault: string | null } {
  if (!asMade) return { sweep: null, fault: 'there is no trusted sweep of this unit yet' };
  const sweep = `sweep ${asMade.number || '(not saved)'}${asMade.file ? ` (${asMade.file.name})` : ''} of ${serial ? `unit ${serial}` : 'this unit'}`;
  const fault = `${sweep} is of a board that was made to another drawing. Measure a board of this drawing as the next unit`;
  return { sweep, fault: family.hasDrawing(asMade.revision) ? null : fault };
}
