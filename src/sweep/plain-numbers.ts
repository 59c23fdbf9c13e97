const [TAB, SPACE, PLUS, MINUS, POINT, ZERO, LOWER_E] = [9, 32, 43, 45, 46, 48, 101];
/**
 * These powers of ten are exact in a double, and so is a whole number up to 2⁵³. Their quotient is then rightly
 * rounded.
 */
const POWERS = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/**
 * The numbers of a row of plain decimals between blanks, just as Number() reads them but faster. Null for any other
 * row.
 */
export function plainNumbers(text: string): number[] | null {
  const numbers: number[] = [];
  const end = text.length;
  for (let k = 0; k < end; k++) {
    let code = text.charCodeAt(k);
    if (code === SPACE || code === TAB) continue;
    const start = k;
    const isNegative = code === MINUS;
    if (isNegative || code === PLUS) k++;
    let whole = 0;
    let digits = 0;
    let point = -1;
    let power = 0;
    for (; k < end; k++) {
      code = text.charCodeAt(k);
      if (code >= ZERO && code <= ZERO + 9) {
        whole = 10 * whole + (code - ZERO);
        digits++;
      } else if (code === POINT && point < 0) point = digits;
      else break;
    }
    if (digits === 0) return null;
    if (k < end - 1 && (code | 32) === LOWER_E) {
      const sign = text.charCodeAt(++k);
      const first = sign === MINUS || sign === PLUS ? ++k : k;
      for (; k < end && (code = text.charCodeAt(k)) >= ZERO && code <= ZERO + 9; k++)
        power = 10 * power + (code - ZERO);
      if (k === first) return null;
      if (sign === MINUS) power = -power;
    }
    if (k < end && code !== SPACE && code !== TAB) return null;
    if (point >= 0) power -= digits - point;
    if (whole <= Number.MAX_SAFE_INTEGER && Math.abs(power) < POWERS.length) {
      const size = power < 0 ? whole / POWERS[-power] : whole * POWERS[power];
      numbers.push(isNegative ? -size : size);
    } else if (!Number.isFinite(numbers[numbers.push(Number(text.slice(start, k))) - 1])) return null;
  }
  return numbers;
}
