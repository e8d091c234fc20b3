import {
  COMMIT_HEADER,
  type CommitRequest,
  FRAMES_TYPE,
  type TransportOptions,
  type TransportResult,
} from '@tightwire/core/client'

/** Posts a commit request. */
export async function fetchTransport(
  url: string,
  request: CommitRequest,
  options: TransportOptions,
): Promise<TransportResult> {
  const controller = new AbortController()
  options.onCancel(() => controller.abort())
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', [COMMIT_HEADER]: '1', ...options.headers },
    body: JSON.stringify(request),
    signal: controller.signal,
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
