/** The text of a design with three loops of 10 mm. `board` has their places and the taps. */
export const threeLoops = (board, more) =>
  JSON.stringify({
    center: 3.4e9,
    bandwidth: 2e8,
    couplings: { 'S-1': 1.08, '1-2': 1.03, '2-3': 1.03, '3-L': 1.08 },
    board: {
      substrate: { permittivity: 2.2, height: 0.8 },
      side: 10,
      line: 1,
      feed: { width: 2, length: 4 },
      ...board,
    },
    ...more,
  });
