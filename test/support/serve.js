import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * An HTTP server on loopback until the running test ends. `answer(request, body)` gives `{status, type, body}`.
 * It runs in the test's process, so a command that calls it must be awaited, not run with `spawnSync`.
 * `requests` lists the paths asked for, and `fail(count, path)` answers the next `count` of them with 503.
 */
export async function serve(answer) {
  const requests = [];
  let outage = { count: 0, path: '' };
  const server = createServer(async (request, response) => {
    const sent = await buffer(request);
    requests.push(request.url);
    const down = request.url.startsWith(outage.path) && outage.count-- > 0;
    const { status = 200, type = 'application/json', body } = down ? { status: 503 } : await answer(request, sent);
    response.writeHead(status, { 'Content-Type': type }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const fail = (count = Number.POSITIVE_INFINITY, path = '') => {
    outage = { count, path };
  };
  return { url: `http://127.0.0.1:${server.address().port}`, requests, fail };
}
