import {
  COMMIT_HEADER,
  type CommitRequest,
  FRAMES_TYPE,
  type Frame,
  type TransportOptions,
  type TransportResult,
} from '@tightwire/core/client'

/** Posts a commit request, and gives up once the server has been silent for some seconds. */
export async function fetchTransport(
  url: string,
  request: CommitRequest,
  options: TransportOptions,
  seconds = 30,
): Promise<TransportResult> {
  const controller = new AbortController()
  let timer: ReturnType<typeof setTimeout> | undefined
  const wait = (): void => {
    clearTimeout(timer)
    timer = setTimeout(() => controller.abort(), seconds * 1000)
  }
  const onFrame = (frame: Frame): void => {
    wait()
    options.onFrame(frame)
  }
  options.onCancel(() => controller.abort())
  wait()
  return post(url, request, { ...options, onFrame }, controller.signal).finally(() => clearTimeout(timer))
}

async function post(
  url: string,
  request: CommitRequest,
  options: TransportOptions,
  signal: AbortSignal,
): Promise<TransportResult> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', [COMMIT_HEADER]: '1', ...options.headers },
    body: JSON.stringify(request),
    signal,
  })
  const { status, redirected } = response
  const type = response.headers.get('content-type') ?? ''
  if (redirected && !response.url.endsWith(url)) return { status, redirect: response.url }
  if (type.startsWith(FRAMES_TYPE))
    return { status, body: await (await import('./frames')).readFrames(response, options.onFrame) }
  const body = type.includes('json') ? await response.json() : undefined
  // JSON from a proxy or a host's middleware is not ours.
  return { status, body: body?.replies || body?.error?.code ? body : undefined }
}
