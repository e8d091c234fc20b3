import { Readable } from 'node:stream'
import { abort } from '@tightwire/core'
import { runMiddleware } from '@tightwire/core/host'
import type { Outgoing } from '../http/incoming'
import type { HttpVisit } from '../visit'
import type { Preview, Ticket, Uploads } from './uploads'

/** Takes an upload's bytes. The ticket in the URL is the permission, which is why a stock tus client can use it. */
export async function receiveBytes(uploads: Uploads, visit: HttpVisit, address: string): Promise<Outgoing> {
  const [token, rest = ''] = address.split('/')
  const ticket = uploads.open<Ticket>('upload', token, uploads.server.userTag(await visit.identify()))
  if (ticket.route) await runMiddleware(uploads.server, visit, ticket.route, ticket.field)
  const { method, headers, url } = visit.request
  const body = /^(GET|HEAD)$/.test(method) ? null : Readable.toWeb(visit.incoming.stream())
  const response = await uploads.storage.receive(
    new Request(url, { method, headers, body, duplex: 'half' } as RequestInit),
    ticket,
    rest,
  )
  const { 'content-length': _, ...others } = Object.fromEntries(response.headers)
  return { status: response.status, headers: others, body: response.status === 204 ? undefined : await response.text() }
}

/** Shows a temporary file to the user that it was signed for. Ranges let a browser seek in a video. */
export async function servePreview(uploads: Uploads, visit: HttpVisit, token: string): Promise<Outgoing> {
  const { id, type, size } = uploads.open<Preview>('preview', token, uploads.server.userTag(await visit.identify()))
  if (!(await uploads.storage.has(id))) abort(404, 'The file is no longer there.')
  const [, from, to] = /^bytes=(\d+)-(\d*)$/.exec(visit.incoming.header('range') ?? '') ?? []
  const [start, end] = [Number(from ?? 0), Math.min(Number(to || size), size - 1)]
  if (start > end) return { status: 416, headers: { 'content-range': `bytes */${size}` } }
  const headers = {
    'content-type': type,
    'content-length': `${end - start + 1}`,
    'accept-ranges': 'bytes',
    'cache-control': 'private, max-age=1800',
    'x-content-type-options': 'nosniff',
    'content-security-policy': "sandbox; default-src 'none'",
    ...(from && { 'content-range': `bytes ${start}-${end}/${size}` }),
  }
  return { status: from ? 206 : 200, headers, body: await uploads.storage.read(id, { start, end }) }
}
