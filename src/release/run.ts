import type { Run } from './schema.js';

/** The CI run that this process is part of. Only a keyless signature proves it; otherwise it is the signer's word. */
export function runOf(env: NodeJS.ProcessEnv): Run | undefined {
  if (env.GITHUB_ACTIONS === 'true' && env.GITHUB_RUN_ID && env.GITHUB_REPOSITORY) {
    const repository = `${env.GITHUB_SERVER_URL || 'https://github.com'}/${env.GITHUB_REPOSITORY}`;
    return {
      system: 'github',
      url: `${repository}/actions/runs/${env.GITHUB_RUN_ID}/attempts/${env.GITHUB_RUN_ATTEMPT || 1}`,
      workflow: env.GITHUB_WORKFLOW_REF || undefined,
      ref: env.GITHUB_REF || undefined,
    };
  }
  if (env.GITLAB_CI === 'true' && env.CI_JOB_URL) {
    const { CI_JOB_URL: url, CI_CONFIG_PATH: workflow, CI_COMMIT_REF_NAME: ref } = env;
    return { system: 'gitlab', url, workflow: workflow || undefined, ref: ref || undefined };
  }
  return undefined;
}
