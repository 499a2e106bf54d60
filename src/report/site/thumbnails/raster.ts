import { type Picture, THUMBNAIL_SIDE } from './picture.js';

/** Drawn at twice the size and shrunk, which smooths the edges. */
const SIDE = THUMBNAIL_SIDE * 2;
/** Stops a model made of thousands of screen-sized triangles. */
const MAX_PIXEL_TESTS = 40_000_000;
const YAW = -0.62;
const PITCH = 0.45;
const LIGHT: Point = [-0.33, 0.66, 0.67];

export type Point = [number, number, number];
export interface Corner {
  position: Point;
  uv: [number, number];
}
export interface Triangle {
  corners: [Corner, Corner, Corner];
  /** Red, green and blue from 0 to 1. */
  color: Point;
  texture?: Picture;
}

function turned([x, y, z]: Point): Point {
  const depth = z * Math.cos(YAW) - x * Math.sin(YAW);
  const across = x * Math.cos(YAW) + z * Math.sin(YAW);
  return [across, y * Math.cos(PITCH) - depth * Math.sin(PITCH), y * Math.sin(PITCH) + depth * Math.cos(PITCH)];
}

function brightness(a: Point, b: Point, c: Point): number {
  const [ux, uy, uz, vx, vy, vz] = [b[0] - a[0], b[1] - a[1], b[2] - a[2], c[0] - a[0], c[1] - a[1], c[2] - a[2]];
  const normal: Point = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
  const lit = (normal[0] * LIGHT[0] + normal[1] * LIGHT[1] + normal[2] * LIGHT[2]) / Math.hypot(...normal);
  return 0.58 + 0.44 * Math.max(0, normal[2] < 0 ? -lit : lit);
}

/** A function that places a turned point in the picture, so that the whole model fills it. */
function framing(points: Point[]): (point: Point) => Point {
  let [left, right, bottom, top] = [Infinity, -Infinity, Infinity, -Infinity];
  for (const [x, y] of points) {
    [left, right, bottom, top] = [Math.min(left, x), Math.max(right, x), Math.min(bottom, y), Math.max(top, y)];
  }
  const scale = (SIDE * 0.88) / Math.max(right - left, top - bottom);
  return ([x, y, z]) => [SIDE / 2 + (x - (left + right) / 2) * scale, SIDE / 2 - (y - (bottom + top) / 2) * scale, z];
}

function texel({ width, height }: Picture, u: number, v: number): number {
  return (Math.floor((v - Math.floor(v)) * height) * width + Math.floor((u - Math.floor(u)) * width)) * 4;
}

/** A three-quarter view with flat shading: enough to recognise a model by. */
export function drawTriangles(triangles: Triangle[]): Picture | undefined {
  const views = triangles.map(
    ({ corners }) => corners.map(({ position }) => turned(position)) as [Point, Point, Point],
  );
  const place = framing(views.flat());
  const data = new Uint8ClampedArray(SIDE * SIDE * 4);
  const nearest = new Float32Array(SIDE * SIDE).fill(-Infinity);
  let tests = 0;
  for (const [index, { corners, color, texture }] of triangles.entries()) {
    const view = views[index] as [Point, Point, Point];
    const [a, b, c] = view.map(place) as [Point, Point, Point];
    const area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    if (!area) continue;
    const light = brightness(...view);
    const [left, right] = [Math.floor(Math.min(a[0], b[0], c[0])), Math.ceil(Math.max(a[0], b[0], c[0]))];
    const [top, bottom] = [Math.floor(Math.min(a[1], b[1], c[1])), Math.ceil(Math.max(a[1], b[1], c[1]))];
    tests += (right - left + 1) * (bottom - top + 1);
    if (!(tests < MAX_PIXEL_TESTS)) return undefined;
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const ofB = ((x - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y - a[1])) / area;
        const ofC = ((b[0] - a[0]) * (y - a[1]) - (x - a[0]) * (b[1] - a[1])) / area;
        const ofA = 1 - ofB - ofC;
        const depth = ofA * a[2] + ofB * b[2] + ofC * c[2];
        const pixel = y * SIDE + x;
        if (Math.min(ofA, ofB, ofC) < -1e-6 || depth <= (nearest[pixel] ?? Infinity)) continue;
        nearest[pixel] = depth;
        const u = ofA * corners[0].uv[0] + ofB * corners[1].uv[0] + ofC * corners[2].uv[0];
        const v = ofA * corners[0].uv[1] + ofB * corners[1].uv[1] + ofC * corners[2].uv[1];
        const at = texture ? texel(texture, u, v) : 0;
        for (let channel = 0; channel < 3; channel++) {
          data[pixel * 4 + channel] = (texture?.data[at + channel] ?? 255) * (color[channel] ?? 1) * light;
        }
        data[pixel * 4 + 3] = 255;
      }
    }
  }
  return tests > 0 ? { width: SIDE, height: SIDE, data: new Uint8Array(data.buffer) } : undefined;
}
