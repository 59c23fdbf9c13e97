/** Dot products of columns that lie one after another, each of an even number of doubles. */

function addLanes(at: usize, sums: v128): void {
  store<f64>(at, load<f64>(at) + f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
}

function plusProduct(sums: v128, a: v128, b: v128): v128 {
  return f64x2.add(sums, f64x2.mul(a, b));
}

/** This one takes any number of doubles. */
export function dot(a: usize, b: usize, length: usize): f64 {
  let first = f64x2.splat(0),
    second = first,
    k: usize = 0;
  for (; k + 32 <= length; k += 32) {
    first = plusProduct(first, v128.load(a + k), v128.load(b + k));
    second = plusProduct(second, v128.load(a + k, 16), v128.load(b + k, 16));
  }
  first = f64x2.add(first, second);
  let total = f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1);
  for (; k < length; k += 8) total += load<f64>(a + k) * load<f64>(b + k);
  return total;
}

/** Adds the products of two columns with four to the rows `first` and `second`. Eight sums fill the registers. */
function addTile(first: usize, second: usize, two: usize, four: usize, stride: usize, length: usize): void {
  const zero = f64x2.splat(0);
  let a0 = zero,
    a1 = zero,
    a2 = zero,
    a3 = zero,
    b0 = zero,
    b1 = zero,
    b2 = zero,
    b3 = zero;
  for (let k: usize = 0; k < length; k += 16) {
    const a = v128.load(two + k);
    const b = v128.load(two + stride + k);
    let column = v128.load(four + k);
    a0 = plusProduct(a0, a, column);
    b0 = plusProduct(b0, b, column);
    column = v128.load(four + stride + k);
    a1 = plusProduct(a1, a, column);
    b1 = plusProduct(b1, b, column);
    column = v128.load(four + 2 * stride + k);
    a2 = plusProduct(a2, a, column);
    b2 = plusProduct(b2, b, column);
    column = v128.load(four + 3 * stride + k);
    a3 = plusProduct(a3, a, column);
    b3 = plusProduct(b3, b, column);
  }
  addLanes(first, a0);
  addLanes(first + 8, a1);
  addLanes(first + 16, a2);
  addLanes(first + 24, a3);
  addLanes(second, b0);
  addLanes(second + 8, b1);
  addLanes(second + 16, b2);
  addLanes(second + 24, b3);
}

/** Adds the products of all pairs of columns to the lower half of `gram`. Their number, `width`, is a multiple of 4. */
export function addGram(gram: usize, width: i32, columns: usize, stride: usize, length: usize): void {
  for (let i = 0; i < width; i += 2) {
    for (let j = 0; j <= i; j += 4) {
      const row = gram + 8 * (i * width + j);
      addTile(row, row + 8 * width, columns + i * stride, columns + j * stride, stride, length);
    }
  }
}

/** Writes the products of `width` columns with the first of `two`, and after them those with the second. */
export function putProducts(products: usize, width: i32, columns: usize, two: usize, length: usize): void {
  memory.fill(products, 0, 16 * width);
  for (let j = 0; j < width; j += 4)
    addTile(products + 8 * j, products + 8 * (width + j), two, columns + j * length, length, length);
}

/** Writes a row of products for each of `height` columns at `left`, an even number, with the `width` at `right`. */
export function putAllProducts(out: usize, left: usize, height: i32, right: usize, width: i32, length: usize): void {
  for (let i = 0; i < height; i += 2) putProducts(out + 8 * i * width, width, right, left + i * length, length);
}

/** Writes `count` products. `picks` has, for each, how far its two columns lie past `x` and `y`. */
export function putPickedProducts(out: usize, count: i32, picks: usize, x: usize, y: usize, length: usize): void {
  for (let j = 0; j < count; j++) {
    const a = x + load<u32>(picks + 8 * j),
      b = y + load<u32>(picks + 8 * j, 4);
    let sums = f64x2.splat(0);
    for (let k: usize = 0; k < length; k += 16) sums = plusProduct(sums, v128.load(a + k), v128.load(b + k));
    store<f64>(out + 8 * j, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
  }
}
