import { compile } from '../schema.js';
import { PolicyFile } from './schema.js';

export const validatePolicy = compile(PolicyFile);
