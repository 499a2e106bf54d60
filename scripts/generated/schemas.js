import glob from 'fast-glob';
import { importSource, root } from '../import-source.js';

/** One JSON Schema for each validator that the source enforces, named after its title. */
export async function schemaFiles() {
  const modules = glob.sync('src/**/validators.ts', { cwd: root });
  const loaded = await importSource(modules.map((file, index) => `export * as m${index} from './${file}';`).join(''));
  const schemas = Object.values(loaded).flatMap((validators) => Object.values(validators).map(({ schema }) => schema));
  return Object.fromEntries(
    schemas.map((schema) => {
      const title = /^madeby (.+), version (\d+)$/.exec(schema.title);
      if (!title) throw new Error(`A schema needs a title like "madeby NAME, version 1", not ${schema.title}.`);
      const name = `${title[1].replaceAll(' ', '-')}.v${title[2]}`;
      const published = {
        $schema: 'http://json-schema.org/draft-07/schema#',
        $id: `urn:madeby:schema:${name}`,
        title: schema.title,
        ...schema,
      };
      // `discriminator` only speeds ajv up, and other validators do not know it.
      const text = JSON.stringify(published, (key, value) => (key === 'discriminator' ? undefined : value), 2);
      return [`schemas/${name}.json`, `${text}\n`];
    }),
  );
}
