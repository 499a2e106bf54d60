import { type GLTF, Logger, type Material, type Primitive, type Texture, WebIO } from '@gltf-transform/core';
import { decodePicture, type Picture } from './picture.js';
import { type Corner, drawTriangles, type Point, type Triangle } from './raster.js';

/** About a second of drawing. */
const MAX_TRIANGLES = 200_000;
/** An accessor can claim any count without holding the data, and the reader allocates it. */
const MAX_ELEMENTS = 5_000_000;
const TRIANGLES = 4;
const CLAY: Point = [0.78, 0.78, 0.8];

/** Gives a file that the model names, if the report may show it. */
export type ReadBeside = (uri: string) => Promise<Buffer | undefined>;

function split(bytes: Buffer): { json: GLTF.IGLTF; binary?: Buffer } {
  if (bytes.toString('latin1', 0, 4) !== 'glTF') return { json: JSON.parse(bytes.toString()) };
  const end = 20 + bytes.readUInt32LE(12);
  return { json: JSON.parse(bytes.toString('utf8', 20, end)), binary: bytes.subarray(end + 8) };
}

/** A node with two parents, or among its own ancestors, would send the reader round in circles. */
function isForest(nodes: GLTF.INode[]): boolean {
  const children = nodes.flatMap((node) => node.children ?? []);
  const withParent = new Set(children);
  if (withParent.size < children.length) return false;
  const reached = [...nodes.keys()].filter((index) => !withParent.has(index));
  for (const index of reached) reached.push(...(nodes[index]?.children ?? []));
  return reached.length === nodes.length;
}

function surface(material: Material | null, decoded: Map<Texture, Picture | undefined>): Omit<Triangle, 'corners'> {
  const image = material?.getBaseColorTexture();
  if (image && !decoded.has(image)) decoded.set(image, decodePicture(Buffer.from(image.getImage() ?? [])));
  const texture = image ? decoded.get(image) : undefined;
  const factor = material?.getBaseColorFactor().slice(0, 3) ?? [1, 1, 1];
  if (!texture && factor.every((value) => value === 1)) return { color: CLAY };
  return { color: factor.map((value) => value ** (1 / 2.2)) as Point, texture };
}

function* cornersOf(primitive: Primitive, matrix: number[]): Generator<Triangle['corners']> {
  const positions = primitive.getAttribute('POSITION');
  const uvs = primitive.getAttribute('TEXCOORD_0');
  const indices = primitive.getIndices();
  if (!positions || primitive.getMode() !== TRIANGLES) return;
  const corner = (at: number): Corner => {
    const index = indices?.getScalar(at) ?? at;
    const local = [...positions.getElement(index, [0, 0, 0]), 1];
    const along = (row: number) =>
      local.reduce((sum, value, column) => sum + value * (matrix[column * 4 + row] ?? 0), 0);
    return { position: [along(0), along(1), along(2)], uv: (uvs?.getElement(index, [0, 0]) ?? [0, 0]) as Corner['uv'] };
  };
  const count = (indices ?? positions).getCount();
  for (let at = 0; at + 2 < count; at += 3) yield [corner(at), corner(at + 1), corner(at + 2)];
}

/** Draws a glTF or GLB. Throws on one that is damaged or needs an extension, such as mesh compression. */
export async function drawModel(bytes: Buffer, readBeside: ReadBeside): Promise<Picture | undefined> {
  const { json, binary } = split(bytes);
  const elements = (json.accessors ?? []).reduce((sum, { count }) => sum + Math.abs(count), 0);
  if (!(elements <= MAX_ELEMENTS) || !isForest(json.nodes ?? [])) return undefined;
  const resources: Record<string, Uint8Array<ArrayBuffer>> = binary ? { '@glb.bin': new Uint8Array(binary) } : {};
  for (const { uri } of [...(json.buffers ?? []), ...(json.images ?? [])]) {
    if (uri && !uri.startsWith('data:')) resources[uri] ??= new Uint8Array((await readBeside(uri)) ?? []);
  }
  // readJSON takes its resources from here and fetches nothing.
  const document = await new WebIO().setLogger(new Logger(Logger.Verbosity.SILENT)).readJSON({ json, resources });
  const decoded = new Map<Texture, Picture | undefined>();
  const triangles: Triangle[] = [];
  for (const node of document.getRoot().listNodes()) {
    for (const primitive of node.getMesh()?.listPrimitives() ?? []) {
      const look = surface(primitive.getMaterial(), decoded);
      for (const corners of cornersOf(primitive, node.getWorldMatrix())) {
        if (triangles.push({ corners, ...look }) > MAX_TRIANGLES) return undefined;
      }
    }
  }
  return drawTriangles(triangles);
}
