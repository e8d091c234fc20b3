import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
// @ts-expect-error it has no types
import S3rver from 's3rver'
import { onTestFinished } from 'vitest'

export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), 'tightwire-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }))
  return folder
}

const corsRules = (expose: string) =>
  `<CORSConfiguration><CORSRule><AllowedOrigin>*</AllowedOrigin><AllowedMethod>PUT</AllowedMethod><AllowedHeader>*</AllowedHeader><ExposeHeader>${expose}</ExposeHeader></CORSRule></CORSConfiguration>`

/** A local S3 server. It lacks abort and lifecycle calls, so those are answered here, and every request is recorded. */
export async function startS3({ cors = true, expose = 'ETag' } = {}) {
  const bucket = new S3rver({
    directory: scratch(),
    silent: true,
    vhostBuckets: false,
    allowMismatchedSignatures: true,
    configureBuckets: [{ name: 'shop', configs: cors ? [corsRules(expose)] : [] }],
  })
  await bucket.configureBuckets()
  const handle = bucket.callback()
  const requests: { method: string; url: string; headers: any }[] = []
  const state = { lifecycle: '', before: undefined as undefined | ((request: any, response: any) => unknown) }
  const server = createServer(async (request, response) => {
    const { method = '', url = '', headers } = request
    requests.push({ method, url, headers })
    if (await state.before?.(request, response)) return
    if (method === 'DELETE' && url.includes('uploadId=')) return response.writeHead(204).end()
    if (!url.includes('lifecycle')) return handle(request, response)
    if (method === 'PUT') state.lifecycle = Buffer.concat(await request.toArray()).toString()
    response
      .writeHead(state.lifecycle ? 200 : 404)
      .end(method === 'PUT' ? '' : state.lifecycle || '<Error><Code>NoSuchLifecycleConfiguration</Code></Error>')
  })
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => void (server.closeAllConnections(), server.close()))
  const endpoint = `http://127.0.0.1:${(server.address() as any).port}`
  const options = {
    bucket: 'shop',
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' },
  }
  const keys = async () =>
    [...(await (await fetch(`${endpoint}/shop`)).text()).matchAll(/<Key>(.*?)<\/Key>/g)].map((match) => match[1]!)
  return { endpoint, options, requests, state, keys }
}
