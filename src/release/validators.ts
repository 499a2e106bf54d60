import { compile } from '../schema.js';
import { ManifestFile } from './schema.js';

export const validateManifest = compile(ManifestFile);
