/**
 * The few patterns of current that a loop is allowed: its resonance, and its answers to a neighbour's field on each side.
 * They take the place of its two hundred branches.
 */
import type { LoopKind } from '../design/board.js';
import { linspace, range } from '../numeric/arrays.js';
import { addScaled, combined, dot, products, symmetricSolver, zeroRows, type Rows } from '../numeric/dense.js';
import { interactions, patchesOf, placed, type Green } from './green.js';
import type { Mesh } from './mesh.js';

/** Half waves along a side, of a neighbour's charge and of its current. */
const PROFILES = { charge: 3, current: 1 };
const PROBE_PIECES = 8;
/** A pattern of which less than this share is new adds nothing. */
const NEW_SHARE = 1e-7;

/** In the units of the method: potential by charge is 1/mm, and inductance mm. A resonance has stiffness = k²·inductance. */
export interface Pencil {
  readonly stiffness: Rows;
  readonly inductance: Rows;
}

const branchesOf = (mesh: Mesh): Mesh['branches'][number] => mesh.branches.flat();

/** What potentials on the cells drive along the branches. */
function dropsOf(mesh: Mesh): (potentials: Float64Array) => Float64Array {
  const branches = branchesOf(mesh);
  return (potentials) => {
    const drops = new Float64Array(branches.length);
    for (let b = 0; b < drops.length; b++) drops[b] = potentials[branches[b].to] - potentials[branches[b].from];
    return drops;
  };
}

/** A loop by itself, with every branch free. */
export class WholeLoop implements Pencil {
  readonly stiffness: Rows;
  readonly inductance: Rows;
  readonly #potentials: Rows;
  readonly #solve: (force: Float64Array) => Float64Array;

  /** `squared` is k² at the centre frequency. */
  constructor(
    readonly mesh: Mesh,
    readonly greens: readonly Green[],
    readonly squared: number,
  ) {
    this.#potentials = interactions(greens[0], mesh.cells, mesh.cells);
    const drops = this.#potentials.map(dropsOf(mesh));
    this.stiffness = branchesOf(mesh).map(({ from, to }) => addScaled(drops[to].slice(), drops[from], -1));
    const inductance = (this.inductance = zeroRows(this.stiffness.length));
    mesh.branches.forEach((own, axis) => {
      const first = axis * mesh.branches[0].length;
      interactions(greens[1], mesh.paths[axis], mesh.paths[axis]).forEach((row, a) => {
        for (let b = 0; b < row.length; b++)
          inductance[first + a][first + b] = row[b] * own[a].lengthMm * own[b].lengthMm;
      });
    });
    this.#solve = symmetricSolver(combined(this.stiffness, inductance, -squared));
  }

  /** The lowest resonance, or with `isEven` the next, which has a node of current opposite the gap. */
  resonance(isEven = false): { currents: Float64Array; squared: number } {
    const { spans, indices } = this.mesh.cells;
    const centre = (axis: number, cell: number): number => spans[axis][indices[axis][cell]].reduce((a, b) => a + b);
    const slope = Float64Array.from(indices[0], (_, cell) => (isEven ? centre(0, cell) : centre(1, cell)));
    const shift = isEven ? 4.5 * this.squared : 0.8 * this.squared;
    const solve = symmetricSolver(combined(this.stiffness, this.inductance, -shift));
    const force = dropsOf(this.mesh)(slope);
    let currents = solve(force);
    for (let step = 0; step < 12; step++) {
      const flux = products([currents], this.inductance)[0];
      const size = Math.sqrt(dot(currents, flux));
      currents = solve(flux.map((value) => value / size));
    }
    const [flux, drop] = [this.inductance, this.stiffness].map((rows) => products([currents], rows)[0]);
    const size = Math.sign(dot(currents, force)) * Math.sqrt(dot(currents, flux));
    return { currents: currents.map((value) => value / size), squared: dot(currents, drop) / size ** 2 };
  }

  /** The resonance first. `others` are further patterns that are to be possible. */
  basis(kind: LoopKind, others: Rows = []): Rows {
    const { mesh, inductance, stiffness, squared } = this;
    const { currents } = this.resonance();
    const flux = products([currents], inductance)[0];
    const answer = (force: Float64Array): Float64Array => this.#solve(addScaled(force, flux, -dot(force, currents)));
    const answers = range(0, 4).flatMap((side) =>
      mesh.port && side === 2 ? [] : this.#forcesFrom(kind, side).map(answer),
    );
    // A port's pull changes with frequency, which the answer to its answer allows for.
    for (let step = 0; mesh.port && step < 3; step++)
      answers.push(
        answer(
          step === 0
            ? dropsOf(mesh)(products([mesh.port], this.#potentials)[0])
            : products(answers.slice(-1), inductance)[0],
        ),
      );
    const energy = combined(inductance, stiffness, 1 / squared);
    const [basis, duals]: Float64Array[][] = [[], []];
    for (const pattern of [currents, ...others, ...answers].map((each) => each.slice())) {
      let taken = 0;
      for (let pass = 0; pass < 2; pass++)
        basis.forEach((earlier, k) => {
          const share = dot(duals[k], pattern);
          addScaled(pattern, earlier, -share);
          taken += share ** 2;
        });
      const dual = products([pattern], energy)[0];
      const size = Math.sqrt(dot(pattern, dual));
      if (!(size > NEW_SHARE * Math.sqrt(taken))) continue;
      basis.push(pattern.map((value) => value / size));
      duals.push(dual.map((value) => value / size));
    }
    return basis;
  }

  /** Those of a strip beside one side, about as far off as a neighbour's charge lies. */
  #forcesFrom({ sideMm, lineMm, substrate }: LoopKind, side: number): Float64Array[] {
    const { mesh, greens } = this;
    const near = sideMm / 2 + Math.min(substrate.heightMm, lineMm) / 2;
    const stations = linspace(-sideMm / 2, sideMm / 2, PROBE_PIECES + 1);
    const strip = placed(
      patchesOf(
        range(0, PROBE_PIECES).map((k) => [
          [near, near + lineMm / 2],
          [stations[k], stations[k + 1]],
        ]),
      ),
      side,
      0,
      0,
    );
    const profiles = (count: number): Rows =>
      range(0, count).map((n) =>
        new Float64Array(PROBE_PIECES).map((_, k) => Math.cos((Math.PI * n * (k + 0.5)) / PROBE_PIECES)),
      );
    const axis = 1 - (side % 2);
    const induced = products(profiles(PROFILES.current), interactions(greens[1], mesh.paths[axis], strip)).map(
      (field) => {
        const force = new Float64Array(this.stiffness.length);
        force.set(
          field.map((value, b) => value * mesh.branches[axis][b].lengthMm),
          axis * mesh.branches[0].length,
        );
        return force;
      },
    );
    return [
      ...products(profiles(PROFILES.charge), interactions(greens[0], mesh.cells, strip)).map(dropsOf(mesh)),
      ...induced,
    ];
  }
}

/** A loop's patterns as the field sees them. With a feed, the port's charge is the second. */
export interface LoopPatterns {
  readonly mesh: Mesh;
  readonly charges: Rows;
  /** Current times length, for the branches along u and those along v. */
  readonly moments: readonly Rows[];
}

export function patternsOn(mesh: Mesh, basis: Rows): LoopPatterns {
  const branches = branchesOf(mesh);
  const charges: Float64Array[] = basis.map((currents) => {
    const own = new Float64Array(mesh.cells.indices[0].length);
    for (let b = 0; b < branches.length; b++) {
      own[branches[b].to] += currents[b];
      own[branches[b].from] -= currents[b];
    }
    return own;
  });
  const moments = mesh.branches.map((own, axis) => {
    const first = axis * mesh.branches[0].length;
    const rows = basis.map((currents) =>
      currents.slice(first, first + own.length).map((value, b) => value * own[b].lengthMm),
    );
    return mesh.port ? rows.toSpliced(1, 0, new Float64Array(own.length)) : rows;
  });
  return { mesh, charges: mesh.port ? charges.toSpliced(1, 0, mesh.port) : charges, moments };
}
