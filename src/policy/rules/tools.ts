import { error } from '../finding.js';
import { keepsToRegistry } from '../lineage.js';
import type { ClaimCheck } from './rule.js';

export const registeredTools: ClaimCheck = ({ chain }, { path }, { ledger: { registry } }) =>
  chain
    .filter((record) => !keepsToRegistry(record, registry))
    .map(({ predicate }) => {
      const id = predicate.tool?.id;
      const tool = registry.tools.get(id ?? '');
      if (!tool) {
        const fix = `Ask an admin to run: madeby tool add ${id ?? 'TOOL'} --kind KIND`;
        return error(
          'tool-not-allowed',
          path,
          id ? `The tool ${id} is not in the registry.` : 'Its record names no tool.',
          fix,
        );
      }
      const others = predicate.transforms.filter((transform) => !tool.transforms?.includes(transform));
      const fix = `Sign it with a transform that ${id} lists, or ask an admin to run: madeby tool add ${id} --kind ${tool.kind} --transform ${others.join(' ')}`;
      return error('transform-not-allowed', path, `${id} may not perform ${others.join(', ')}.`, fix);
    });
