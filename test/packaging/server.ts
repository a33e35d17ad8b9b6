import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
};

export interface Server {
  readonly origin: string;
  close(): void;
}

/** Serves the given files, by path, to this machine alone. A query `?policy=...` sets the content security policy. */
export async function serve(files: ReadonlyMap<string, string | Uint8Array>): Promise<Server> {
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
    const [content, policy] = [files.get(pathname), searchParams.get('policy')];
    if (policy) response.setHeader('Content-Security-Policy', policy);
    response.writeHead(content === undefined ? 404 : 200, { 'Content-Type': TYPES[extname(pathname)] ?? 'text/plain' });
    response.end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => server.close() };
}
