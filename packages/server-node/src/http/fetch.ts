import { Readable } from 'node:stream'
import { bodyTooLarge, type Incoming, isStream, type Outgoing } from './incoming'

export function fromRequest(request: Request, address?: string): Incoming {
  const { pathname, search, host, protocol } = new URL(request.url)
  return {
    method: request.method,
    url: pathname + search,
    encrypted: protocol === 'https:',
    address,
    node: undefined,
    stream: () => Readable.from((request.body ?? []) as AsyncIterable<Uint8Array>, { objectMode: false }),
    header: (name) => request.headers.get(name) ?? (name === 'host' ? host : undefined),
    async body(limit) {
      const chunks: Uint8Array[] = []
      let size = 0
      for await (const chunk of request.body ?? []) {
        size += chunk.length
        if (size > limit) throw bodyTooLarge(limit)
        chunks.push(chunk)
      }
      return Buffer.concat(chunks).toString()
    },
    request: () => request,
    onGone: (listener) => (request.signal.aborted ? listener() : request.signal.addEventListener('abort', listener)),
  }
}

export function toResponse({ status, headers, body }: Outgoing, method: string): Response {
  if (!isStream(body))
    return new Response(method === 'HEAD' ? null : (body as BodyInit | undefined), { status, headers })
  const chunks = body[Symbol.asyncIterator]()
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await chunks.next()
      if (done) controller.close()
      else controller.enqueue(typeof value === 'string' ? Buffer.from(value) : value)
    },
    cancel() {
      // An iterator that is waiting for data would not notice its own return.
      if (body instanceof Readable) body.destroy()
      else chunks.return?.()
    },
  })
  return new Response(stream, { status, headers })
}
